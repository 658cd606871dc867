"""What a feature tree allows without its cross-tree constraints."""
