"""The appendix: one module for each of its parts."""
