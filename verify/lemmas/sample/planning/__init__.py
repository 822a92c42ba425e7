"""From hypotheses to an order of steps that meets them, by reading the terms alone."""
