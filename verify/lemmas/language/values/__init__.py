"""The values of terms: on any domain, and with no room for error at an exact point."""
