"""The text of a rate, a law or a formula to a sympy expression, with its unit."""
