"""What a circuit is judged by."""
