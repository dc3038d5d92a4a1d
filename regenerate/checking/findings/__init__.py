"""What is reported of a formula: its error, its cause and its correction."""
