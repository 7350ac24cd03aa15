"""Checks, and the verdicts that they add up to."""
