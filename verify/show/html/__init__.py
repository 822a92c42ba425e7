"""Self-contained report pages, which work offline."""
