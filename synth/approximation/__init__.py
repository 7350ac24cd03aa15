"""From [response] to a transfer function."""
