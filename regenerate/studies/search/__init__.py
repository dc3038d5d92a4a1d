"""Root finding for break-even points, and local search for optima."""
