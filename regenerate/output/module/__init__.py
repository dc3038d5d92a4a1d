"""The generated Python module."""
