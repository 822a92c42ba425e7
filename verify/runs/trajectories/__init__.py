"""The files of iterates."""
