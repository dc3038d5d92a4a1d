"""Progress on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress(activity: str) -> Iterator[Callable[[float], None]]:
    """Gives a function to call with the share done. A log gets a line for each quarter."""
    live, shown = sys.stderr.isatty(), 0

    def report(share: float) -> None:
        nonlocal shown
        step = 1 if live else 25
        percent = int(100 * share) // step * step
        if percent > shown:
            shown = percent
            print(f"{activity} {percent}%", end="\r" if live else "\n", file=sys.stderr, flush=True)

    try:
        yield report
    finally:
        if live:
            print(" " * (len(activity) + 5), end="\r", file=sys.stderr, flush=True)
