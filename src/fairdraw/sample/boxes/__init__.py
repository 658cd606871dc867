"""Box covers, for real variables and for wide integers under products."""
