"""The derivatives of measures with respect to parameters."""
