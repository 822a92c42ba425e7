"""Checking a proof. This is trusted."""
