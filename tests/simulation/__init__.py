"""Random histories, held against the laws of mending."""
