"""Running unattended: the scheduled jobs, and what needs attention."""
