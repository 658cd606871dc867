"""The circuit, its annotation, and the questions that it answers."""
