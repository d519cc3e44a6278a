"""Counts over families and sizes, and the laws that they follow."""
