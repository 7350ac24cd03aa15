"""Simulating and judging a circuit under test. Results are plain data."""
