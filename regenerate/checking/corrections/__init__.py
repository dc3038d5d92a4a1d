"""The search for the smallest correction that makes a wrong formula true."""
