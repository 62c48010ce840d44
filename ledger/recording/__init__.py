"""Recording: each command is judged against the state, and what it decides is appended."""
