"""Checking a trajectory from its file alone, with no code of the methods."""
