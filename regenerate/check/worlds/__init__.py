"""What a model's symbols are worth: at one point, or as exact functions of all points."""
