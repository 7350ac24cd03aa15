"""What is wanted: the design file, its requirements, real parts, and the circuit under test."""
