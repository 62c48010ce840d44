"""The bill run."""
