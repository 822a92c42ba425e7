"""The wing that proves, tests and refutes claims."""
