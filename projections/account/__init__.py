"""One account: its state, the fold that builds it, and its snapshot."""
