"""Direct draws for structures that have no small circuit, as the base of a relaxation."""
