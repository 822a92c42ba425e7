"""Symmetric systems such as the Schur complement, solved as sparsely as they come."""
