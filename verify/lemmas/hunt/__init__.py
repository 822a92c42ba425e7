"""Looking for a violation. Nothing here is trusted."""
