"""The checker of certificates. It needs the standard library alone, and does no search."""
