"""Confirming and exporting a violation. This is trusted."""
