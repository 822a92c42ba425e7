"""The paper's analysis, evaluated along a run."""
