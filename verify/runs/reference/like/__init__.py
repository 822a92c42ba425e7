"""The run that another solver would make with no rounding error, with its digits earned."""
