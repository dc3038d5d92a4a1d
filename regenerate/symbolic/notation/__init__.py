"""The symbols of a derivation, and formulas printed on one line."""
