"""From text to terms, and their values."""
