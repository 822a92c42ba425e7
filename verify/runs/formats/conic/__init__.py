"""A conic problem in its file's own variables, and its exact reduction to (P)."""
