"""Who may use the console and the API. Changes go into the trail, and not the event log."""
