"""A claims file, and what its names, conditions and settings refer to."""
