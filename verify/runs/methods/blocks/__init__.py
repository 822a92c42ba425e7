"""How each family of summands is scaled, a batch of equal summands at a time."""
