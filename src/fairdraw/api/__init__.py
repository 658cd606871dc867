"""What users hold: models, spaces and samples."""
