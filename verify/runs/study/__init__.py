"""Iteration counts against rank."""
