"""Feature models: their formats, their meaning as a problem, and what their tree alone allows."""
