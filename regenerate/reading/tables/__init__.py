"""A transition table in a file of its own, to the rows of a document."""
