"""Other readings of a claim, which the one who typed it may have meant."""
