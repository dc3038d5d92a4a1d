"""Verdicts for a reader: in a terminal, in Markdown and in LaTeX."""
