"""Results to files and text: reports, figures and modules."""
