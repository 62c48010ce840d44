"""Who may use the console and the API. None of this is in the event log."""
