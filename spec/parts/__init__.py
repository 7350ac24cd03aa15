"""Real parts: what can be bought or wound, and the circuit that they make."""
