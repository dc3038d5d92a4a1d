"""Sensitivities, sweeps, break-even points, optimal values and comparisons."""
