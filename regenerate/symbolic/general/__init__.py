"""The kernel, the renewal equations, their determinants, and the limit N/D."""
