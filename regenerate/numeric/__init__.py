"""Values without formulas."""
