"""Solvers' answers, read from their files in the terms of a problem."""
