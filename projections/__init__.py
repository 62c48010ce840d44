"""What follows from the events: pure rules, and the read tables that they fill."""

DISTRIBUTION = "gas-ledger"
