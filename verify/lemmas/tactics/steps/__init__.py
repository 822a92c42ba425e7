"""Turning one step of a written proof into steps of the kernel."""
