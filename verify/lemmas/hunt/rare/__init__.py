"""Violations that sampling seldom meets: at a tie, at an irrational point, or at a high rank."""
