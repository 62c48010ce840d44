"""The console and the HTTP API. They hold no rule: they parse, call the Ledger and render."""
