"""Contract periods, terms, the reapplication restriction and the grounds to decline."""
