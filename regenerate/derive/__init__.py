"""A Model to its Derivation: periods, equations, determinants, limits, particular case."""
