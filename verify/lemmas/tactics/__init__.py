"""Looking for a proof. Nothing here is trusted."""
