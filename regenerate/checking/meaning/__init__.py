"""The interpretation of a formula as a statement about a model, and its exact evaluation."""
