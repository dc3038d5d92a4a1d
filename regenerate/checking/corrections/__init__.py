"""What a wrong formula should have been."""
