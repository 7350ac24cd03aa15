"""The ways in which one board is driven and read."""
