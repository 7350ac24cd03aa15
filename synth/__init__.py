"""From a design to a circuit and its prediction."""
