"""Measures as functions of time."""
