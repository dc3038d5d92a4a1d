"""A Document as LaTeX, PDF, HTML or Word."""
