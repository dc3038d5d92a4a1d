"""Numbers without formulas."""
