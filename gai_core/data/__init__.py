"""File -> table -> design arrays."""
