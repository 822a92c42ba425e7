"""Running other solvers, to save their iterates."""
