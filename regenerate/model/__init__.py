"""Files and dicts to a validated Model."""
