"""What the pages' script needs to draw a figure afresh: its numbers, and where each failed check lies on it."""
