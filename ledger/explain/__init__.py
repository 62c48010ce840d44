"""Putting rules and calculations into words, with their clauses."""
