"""The reference values of a model's symbols: at one point, or as exact functions."""
