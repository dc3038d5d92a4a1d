"""Whether the sides of one statement are equal: exactly, at given values, or nearly."""
