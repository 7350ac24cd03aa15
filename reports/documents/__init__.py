"""Results as JSON and JUnit. docs/outputs.md describes both."""
