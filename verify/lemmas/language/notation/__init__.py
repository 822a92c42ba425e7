"""The ways in which people write a term: as text, as pasted from a paper, and as LaTeX."""
