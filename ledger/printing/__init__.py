"""What customers are sent: bills, corrections, reminders and receipts, in Japanese."""
