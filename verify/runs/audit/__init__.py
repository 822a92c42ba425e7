"""Judging another solver's iterates and solutions."""
