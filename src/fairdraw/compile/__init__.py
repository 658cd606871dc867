"""From a problem to a circuit."""
