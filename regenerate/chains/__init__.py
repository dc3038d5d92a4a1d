"""Graphs and chains, whose weights may be numbers or formulas."""
