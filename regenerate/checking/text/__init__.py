"""Printed formulas to syntax trees, and back."""
