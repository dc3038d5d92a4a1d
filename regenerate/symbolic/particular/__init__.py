"""The particular case: the closed forms under the model's own laws."""
