"""The floating-point side of finding exact positive semidefinite matrices."""
