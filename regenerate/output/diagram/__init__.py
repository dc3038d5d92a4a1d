"""The state diagram: what it shows, and where."""
