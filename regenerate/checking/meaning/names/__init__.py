"""What each of a paper's symbols stands for in the model."""
