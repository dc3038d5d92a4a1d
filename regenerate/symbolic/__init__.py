"""Closed forms: first under arbitrary laws, then under those of the model."""
