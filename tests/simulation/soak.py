"""Plays histories on every core: `python -m simulation.soak [COMMANDS [FIRST_SEED]]`."""

import itertools
import os
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from ledger.gc_tuning import collect_less_often
from simulation.history import draw, failure, report
from simulation.world import never_used

_AT_ONCE = 50


def _play(seed):
    error, world = failure(seed, draw(seed))
    return seed, error is not None, world.commands, world.used


def soak(wanted=1_000_000, first_seed=0):
    began, seeds = time.monotonic(), itertools.count(first_seed)
    histories, commands, used, broken = 0, 0, Counter(), []
    with ProcessPoolExecutor(os.cpu_count(), initializer=collect_less_often) as pool:
        while commands < wanted:
            for seed, is_broken, count, settings in pool.map(
                _play, itertools.islice(seeds, _AT_ONCE)
            ):
                histories, commands = histories + 1, commands + count
                used.update(settings)
                broken += [seed] * is_broken
            print(f"{commands:,} commands; seeds that break a law: {broken or 'none'}", flush=True)
    for seed in broken[:3]:
        print(report(seed, draw(seed))[0], end="\n\n")
    if unused := never_used(used):
        print(f"Never used: {', '.join(unused)}")
    minutes = (time.monotonic() - began) / 60
    print(
        f"{commands:,} commands, {used['recorded']:,} of them recorded, and {used['bill']:,} runs "
        f"in {histories:,} histories took {minutes:.0f} minutes. {len(broken)} broke a law."
    )
    return bool(broken or unused)


if __name__ == "__main__":
    sys.exit(soak(*map(int, sys.argv[1:])))
