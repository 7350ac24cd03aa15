"""The simulators, and the processes that they run in."""
