"""Results to text: formulas, reports and modules."""
