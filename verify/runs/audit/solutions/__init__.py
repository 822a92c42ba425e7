"""Judging a solution: exact bounds on the optimum, and the errors of a solver's answer."""
