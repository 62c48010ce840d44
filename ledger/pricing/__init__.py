"""Prices worked out without recording anything: quotes, what-if, and plans compared."""
