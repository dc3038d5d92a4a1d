"""Checking a paper's printed formulas and numbers against its model."""
