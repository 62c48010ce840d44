"""What an auditor asks: history, differences, reports, and proof that nothing was altered."""
