"""A list that would fill pages is cut to its first few entries."""

import math
from collections.abc import Callable, Iterable
from itertools import accumulate
from typing import NamedTuple, TypeVar

_Entry = TypeVar("_Entry")


class Room(NamedTuple):
    """The limits up to which a list is kept whole."""

    entries: float
    characters: float


UNLIMITED, PAGES, HALF_PAGE = Room(math.inf, math.inf), Room(250, 20_000), Room(24, 1500)
_LEFT = Room(8, 700)


def abridged(
    entries: Iterable[_Entry], length: Callable[[_Entry], int], room: Room
) -> tuple[list[_Entry], bool]:
    """The entries to show, and whether there are more. `entries` is read only as far as needed."""
    shown, total = [], 0
    for entry in entries:
        shown.append(entry)
        total += length(entry)
        if len(shown) > room.entries or (total > room.characters and shown[1:]):
            totals = enumerate(accumulate(map(length, shown[:-1])))
            kept = sum(k < _LEFT.entries and so_far <= _LEFT.characters for k, so_far in totals)
            return shown[: max(1, kept)], True
    return shown, False
