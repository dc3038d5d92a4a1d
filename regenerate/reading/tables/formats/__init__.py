"""One reader for each kind of file that may hold a table. Each gives rows of text."""
