"""A file or dict to a document, the document to a plainer one, and that to a Model."""
