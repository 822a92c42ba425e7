"""The wing that runs interior-point methods, and judges the runs of others."""
