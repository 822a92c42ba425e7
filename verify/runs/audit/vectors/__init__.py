"""Test vectors for the kernels that every conic solver has."""
