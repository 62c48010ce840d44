"""The `gas-ledger` command. It starts outside `ledger`, as another module may have that name."""

import sys


def main() -> None:
    import ledger

    if getattr(ledger, "DISTRIBUTION", None) != "gas-ledger":
        sys.exit(
            f"Error: gas-ledger's own `ledger` package is hidden by {ledger.__file__}. Install "
            "gas-ledger in an environment of its own, and run it away from files of that name."
        )
    from ledger.cli import main

    main()
