"""Deadlines, allocation of payments, late fees and the journal."""
