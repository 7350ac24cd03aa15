"""The conditions in which one board must meet its limits."""
