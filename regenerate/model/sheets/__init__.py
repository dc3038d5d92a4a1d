"""A transition table in a file of its own: CSV, TSV or XLSX."""
