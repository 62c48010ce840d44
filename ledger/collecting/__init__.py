"""Getting paid: direct debit, matching transfers, suspense and reminders."""
