"""Questions that a SAT solver answers, with no circuit."""
