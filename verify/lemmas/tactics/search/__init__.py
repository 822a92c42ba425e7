"""Finding the steps and citations that a written proof leaves out."""
