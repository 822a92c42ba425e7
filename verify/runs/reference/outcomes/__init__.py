"""Exact certificates for problems that have no optimum."""
