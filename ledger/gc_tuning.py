"""Python's cycle collector, in processes that are ours alone."""

import gc


def collect_less_often() -> None:
    """Most objects here are made in bulk and freed by count.

    At the usual threshold the collector takes a good part of both start-up and a bill run.
    """
    gc.set_threshold(200_000, 20, 100)
