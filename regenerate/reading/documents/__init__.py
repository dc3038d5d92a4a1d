"""Bytes and YAML to a document: dicts, lists, and text that knows its line."""
