"""How far a long piece of work has come, from 0 to 1."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

PATIENCE = 2.0

Progress = Callable[[float], None]


def quietly(share: float) -> None:
    """Takes progress, and shows none."""


def part_of(progress: Progress, index: int, count: int) -> Progress:
    """For one of `count` equal parts."""
    return lambda share: progress((index + share) / count)


@contextmanager
def on_standard_error(activity: str, *, at_once: bool = False) -> Iterator[Progress]:
    """Silent for the first seconds. A log gets a line for each quarter, or every ten seconds."""
    live, shown = sys.stderr.isatty(), 0
    start = last = time.monotonic()

    def report(share: float) -> None:
        nonlocal shown, last
        now = time.monotonic()
        step = 1 if live or now > last + 10 else 25
        percent = int(100 * share) // step * step
        if percent > shown and (at_once or now >= start + PATIENCE):
            shown, last = percent, now
            print(f"{activity} {percent}%", end="\r" if live else "\n", file=sys.stderr, flush=True)

    try:
        yield report
    finally:
        if live and shown:
            print(" " * (len(activity) + 5), end="\r", file=sys.stderr, flush=True)
