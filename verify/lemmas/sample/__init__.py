"""Points that meet the hypotheses of a claim."""
