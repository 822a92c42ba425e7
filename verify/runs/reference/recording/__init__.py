"""Writing a reference run down as it goes."""
