"""A reader for each section of a model's document."""
