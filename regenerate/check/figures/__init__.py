"""Printed numbers and tables."""
