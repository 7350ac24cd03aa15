"""What a sweep does not answer: time, noise and power."""
