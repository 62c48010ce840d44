"""What happened: event models, value types, the tariff schema and the append-only store."""

DISTRIBUTION = "gas-ledger"
