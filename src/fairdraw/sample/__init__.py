"""From a circuit to answers."""
