"""A rigorous interval for an optimum: search for feasible points, and have them checked."""
