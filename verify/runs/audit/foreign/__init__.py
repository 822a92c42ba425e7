"""Judging the iterates of other solvers, which state nothing about their steps."""
