"""Interior-point methods, and the parts that they share."""
