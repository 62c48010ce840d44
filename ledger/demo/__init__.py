"""A made-up ledger to try things on."""
