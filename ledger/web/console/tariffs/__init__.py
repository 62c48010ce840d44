"""Tariffs in the console: reading one, and writing one in a form."""
