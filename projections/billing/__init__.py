"""What the bill run should issue: the difference between what is owed and what was issued."""
