"""The files that a command leaves, and writing them safely."""
