"""A confirmed or exact run, and its outcome."""
