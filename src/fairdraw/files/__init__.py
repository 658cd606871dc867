"""What all readers and writers share: opening, decoding, safe output, and numbers as text."""
