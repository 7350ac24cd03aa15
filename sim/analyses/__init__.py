"""What can be found out about a circuit, with no requirement in mind."""
