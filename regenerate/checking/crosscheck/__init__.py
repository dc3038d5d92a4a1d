"""A second evaluation of calculus, in floats, that shares no step with the series."""
