"""The tables of a design file, one to a file, each with the mistakes that it can hold."""
