"""Expressions and rational functions, with no knowledge of reliability models."""
