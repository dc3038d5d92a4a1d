"""A list that would fill pages is cut to its first few entries."""

from collections.abc import Callable, Iterable
from itertools import accumulate
from typing import TypeVar

# In entries and in characters: the longest list that is kept whole, and what is left of another.
MOST_ENTRIES, LONGEST = 100, 12_000
FEW_ENTRIES, SHORT = 8, 700

_Entry = TypeVar("_Entry")


def abridged(
    entries: Iterable[_Entry], length: Callable[[_Entry], int], *, full: bool
) -> tuple[list[_Entry], bool]:
    """The entries to show, and whether there are more. Most of those are never made."""
    shown, total = [], 0
    for entry in entries:
        shown.append(entry)
        total += length(entry)
        if not full and (len(shown) > MOST_ENTRIES or (total > LONGEST and shown[1:])):
            totals = accumulate(map(length, shown[: min(FEW_ENTRIES, len(shown) - 1)]))
            return shown[: max(1, sum(so_far <= SHORT for so_far in totals))], True
    return shown, False
