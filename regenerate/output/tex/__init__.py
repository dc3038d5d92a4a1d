"""Formulas, text and plots in LaTeX, fitted to a line without running TeX."""
