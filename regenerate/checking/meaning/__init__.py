"""What a formula says about a model, and whether that is so."""
