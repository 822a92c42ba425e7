"""Results as plain text at 80 columns."""
