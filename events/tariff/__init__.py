"""The schema of a tariff (約款): its rates, its contract rules and the clauses behind them."""
