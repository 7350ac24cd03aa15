"""The gain round an amplifier's loop, and its margins."""
