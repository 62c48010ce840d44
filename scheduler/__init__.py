"""When work runs. The scheduler is handed its jobs and knows no billing."""

DISTRIBUTION = "gas-ledger"
