"""Where another implementation's iterates first leave the reference."""
