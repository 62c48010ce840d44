"""The charge for one period."""
