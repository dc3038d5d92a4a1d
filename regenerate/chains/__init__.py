"""Chains whose weights may be numbers or formulas."""
