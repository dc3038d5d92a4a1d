"""A paper's claims to verdicts."""
