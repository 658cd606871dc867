"""The method completion: draws the shown variables, and asks a SAT solver for the hidden ones."""
