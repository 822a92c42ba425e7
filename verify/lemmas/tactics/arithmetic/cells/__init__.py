"""Giving the variables values one by one, and learning from each dead end a cell to avoid."""
