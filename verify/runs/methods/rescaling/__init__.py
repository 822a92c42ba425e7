"""A fast solver that nothing trusts: float64 steps on a problem that is rescaled as μ falls."""
