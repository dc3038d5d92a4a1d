"""Where to break a long formula: at an operator, as far outside the brackets as it can be."""

import re
from collections.abc import Callable

_WEAKEST = ("+", "-", "−", "=", r"\big/", r"\rgsign{+}", r"\rgsign{-}")
OPERATORS = frozenset(
    [*_WEAKEST, "*", "/", "©", r"\cdot", r"\times", r"\otimes", r"\rgconv", r"\rgstieltjes"]
)

# Worse breaks are accepted to keep a formula to this many lines.
MOST_LINES = 3
_LINE_COST = 12


def _pieces(text: str, fits: Callable[[str], bool]) -> list[tuple[str, int]]:
    """The text cut at its spaces outside braces, with the cost of a break before each piece."""
    costs: dict[int, int] = {}
    opened: list[int] = []
    braces = 0
    for mark in re.finditer(r"\\.|[][(){} ]", text):
        at = mark.start()
        braces += (mark[0] == "{") - (mark[0] == "}")
        if mark[0] in "([":
            opened.append(at)
        elif mark[0] in ")]" and opened:
            start = opened.pop()
            inside = [k for k in costs if k > start]
            # A bracket that could stand whole on a line should do so.
            cost = 25 if inside and fits(text[start:at]) else 6
            costs.update({k: costs[k] + cost for k in inside})
        elif mark[0] == " " and not braces and text[:at].rpartition(" ")[2] not in OPERATORS:
            word = text[at + 1 :].partition(" ")[0]
            before_bracket = text[at + 1 :].removeprefix("* ").startswith(("(", "[", r"\big"))
            costs[at] = (
                0 if word in _WEAKEST else 4 if word == "/" else 16 if before_bracket else 40
            )
    starts, ends = [-1, *costs], [*costs, len(text)]
    return [(text[a + 1 : b], costs.get(a, 0)) for a, b in zip(starts, ends, strict=True)]


def break_lines(text: str, room: float, width: Callable[[str], float] = len) -> list[str]:
    """Lines no wider than `room`, unless one piece is. Joined by spaces, they are the text."""
    if width(text) <= room:
        return [text]
    pieces = _pieces(text, lambda part: width(part) < 0.85 * room)
    widths = [width(f" {piece}") for piece, _ in pieces]
    lines = _cheapest(pieces, widths, room, _LINE_COST)
    if len(lines) == MOST_LINES + 1:
        return min(lines, _cheapest(pieces, widths, room, 8 * _LINE_COST), key=len)
    return lines


def _cheapest(
    pieces: list[tuple[str, int]], widths: list[float], room: float, line_cost: int
) -> list[str]:
    # best[k]: the least cost of setting the first k pieces, and where its last line starts.
    best: list[tuple[float, int]] = [(0, 0)]
    for end in range(1, len(pieces) + 1):
        options: list[tuple[float, int]] = []
        used = 0.0
        for start in range(end - 1, -1, -1):
            used += widths[start]
            if used > room and options:
                break
            slack = (1 - used / room) ** 2 * (2 if end == len(pieces) else 8)
            options.append((round(best[start][0] + line_cost + pieces[start][1] + slack, 6), start))
        best.append(min(options))
    lines, end = [], len(pieces)
    while end:
        start = best[end][1]
        lines.append(" ".join(piece for piece, _ in pieces[start:end]))
        end = start
    return lines[::-1]
