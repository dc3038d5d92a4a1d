"""How far a long piece of work has come, from 0 to 1."""

import sys
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

PATIENCE = 2.0

Progress = Callable[[float], None]
_Item = TypeVar("_Item")
_started: ContextVar[float | None] = ContextVar("started", default=None)


def quietly(share: float) -> None:
    """Takes progress, and shows none."""


def part_of(progress: Progress, index: int, count: int) -> Progress:
    """For one of `count` equal parts."""
    return lambda share: progress((index + share) / count)


@contextmanager
def one_task() -> Iterator[None]:
    """The activities within are silent for the task's first seconds, not each for its own."""
    token = _started.set(_started.get() or time.monotonic())
    try:
        yield
    finally:
        _started.reset(token)


@contextmanager
def on_standard_error(activity: str, *, at_once: bool = False) -> Iterator[Progress]:
    """Silent for the first seconds. A log gets a line for each quarter, or every ten seconds."""
    live, shown = sys.stderr.isatty(), 0
    last = time.monotonic()
    # Even late in a task, an activity that is over at once is not worth a line.
    due = max((_started.get() or last) + PATIENCE, last + PATIENCE / 4)

    def report(share: float) -> None:
        nonlocal shown, last
        now = time.monotonic()
        step = 1 if live or now > last + 10 else 25
        percent = int(100 * share) // step * step
        if percent > shown and (at_once or now >= due):
            shown, last = percent, now
            print(f"{activity} {percent}%", end="\r" if live else "\n", file=sys.stderr, flush=True)

    try:
        yield report
    finally:
        if live and shown:
            print(" " * (len(activity) + 5), end="\r", file=sys.stderr, flush=True)


def tracked(activity: str, items: Collection[_Item]) -> Iterator[_Item]:
    """The items, with the share that has been dealt with shown as progress."""
    with on_standard_error(activity) as report:
        for done, item in enumerate(items):
            report(done / len(items))
            yield item
