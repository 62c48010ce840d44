"""Questions to the ledger. They are answered by replay, and write nothing."""
