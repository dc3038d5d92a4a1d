"""Measures at many values of the parameters at once, in floats with error bounds."""
