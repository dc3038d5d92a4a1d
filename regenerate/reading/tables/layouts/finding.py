"""Finding the table on a sheet, among its titles and notes."""

import re

from regenerate.reading.tables.cells import Row, Sheet
from regenerate.reading.tables.layouts.common import Layout, is_rule
from regenerate.reading.tables.layouts.headings import is_plain_rate, quantity_of, role_of
from regenerate.reading.tables.layouts.labels import ends_of, key_of, keys_of
from regenerate.reading.tables.layouts.listing import Listing
from regenerate.reading.tables.layouts.square import Square

# How far down the header may stand, and how far in the rows' names.
MOST_ABOVE, MOST_BEFORE = 40, 3
_WIDEST_LIST = 50

_NUMBER = re.compile(r"[-0-9.,]+")


def _values(header: Row) -> dict[int, str]:
    """The quantity in each column of rates. A vague heading counts only if none is plainer."""
    found = {k: quantity_of(cell) for k, cell in enumerate(header.cells[:_WIDEST_LIST]) if cell}
    plain = any(map(is_plain_rate, header.cells[:_WIDEST_LIST]))
    first = ("rate", "mean") if plain or "value" not in found.values() else ("value",)
    for wanted in (first, ("symbol",), ("probability",)):
        if columns := {k: quantity for k, quantity in found.items() if quantity in wanted}:
            return columns
    return {}


def _headed_list(sheet: Sheet) -> Listing | None:
    for k, row in enumerate(sheet.rows[:MOST_ABOVE]):
        roles = [role_of(cell) for cell in row.cells[:_WIDEST_LIST]]
        if roles.count("from") == roles.count("to") == 1 and (values := _values(row)):
            ends = roles.index("from"), roles.index("to")
            return Listing(sheet, row, sheet.rows[k + 1 :], ends, values)
    return None


def _list_with_arrows(sheet: Sheet) -> Listing | None:
    """A list with both states in one column. With just two columns, it needs no header."""
    rows = [row for row in sheet.rows if not is_rule(row)]
    for k, row in enumerate(rows[:MOST_ABOVE]):
        values, near = _values(row), [r for r in rows[k + 1 : k + 1 + MOST_ABOVE] if r.cells[1:]]
        near = [own for own in near if any(map(own.at, values))]
        columns = [
            column
            for column in range(min(len(row.cells), _WIDEST_LIST))
            if column not in values
            and sum(bool(ends_of(own.at(column))) for own in near) > len(near) / 2
            and role_of(row.at(column)) not in ("note", "about")
        ]
        if len(columns) == 1:
            return Listing(sheet, row, rows[k + 1 :], (columns[0], columns[0]), values)
    moves = [(ends_of(row.at(0)), row) for row in rows if any(row.cells[1:]) or ends_of(row.at(0))]
    if moves and all(
        ends and not role_of(ends[0]) and r.at(1) and not any(r.cells[2:]) for ends, r in moves
    ):
        return Listing(sheet, None, rows, (0, 0), {1: "rate"})
    return None


def _square(sheet: Sheet) -> Square | None:
    """A matrix, whose header is the row that names the most of the rows below it."""
    rows, best, most = sheet.rows, None, 0
    for k, header in enumerate(rows[:MOST_ABOVE]):
        near = rows[k + 1 : k + 1 + MOST_ABOVE + 2 * len(header.cells)]
        below = [row for row in near if row.cells != header.cells]  # Each page may repeat it.
        filled = sorted({c for row in below for c, cell in enumerate(row.cells[:30]) if cell})
        for first in filled[:MOST_BEFORE]:
            names = {key for row in below for key in keys_of(row.at(first))}
            after = {cell for cell in header.cells[first + 1 :] if key_of(cell)}
            shared = {cell for cell in after if not names.isdisjoint(keys_of(cell))}
            corner, own = header.at(first), header
            is_short = any(row.cells[len(header.cells) :] for row in below)
            if is_short and key_of(corner) in names and corner not in after and shared == after:
                own = Row(header.line, [*header.cells[:first], "", *header.cells[first:]])
                shared.add(corner)  # The corner was left out.
            elif _NUMBER.fullmatch(key_of(corner)) and corner != "-":
                continue
            others = sum(not role_of(cell) for cell in after - shared) if len(shared) > 1 else 0
            if len(shared) > max(most, 1, min(len(shared) + others, len(below)) / 2):
                best, most = (own, k, first), len(shared)
    if best is None:
        return None
    header, k, first = best
    sheet = sheet._replace(rows=[*rows[:k], header, *rows[k + 1 :]])
    square = Square(sheet, header, rows[k + 1 :], rows[:k], first, first + 1)
    return square if square.targets else None


def _square_named_later(sheet: Sheet) -> Square | None:
    """A matrix with the rows' names after their cells. Every name must match a column."""
    for k, header in enumerate(sheet.rows[:MOST_ABOVE]):
        keys = [key_of(cell) for cell in header.cells]
        body = sheet.rows[k + 1 :]
        if not body or not keys[2:]:
            continue
        own = {key for key in keys if key and role_of(key) not in ("status", "about")}
        for first in [c for c, cell in enumerate(body[0].cells) if key_of(cell) in own][
            :MOST_BEFORE
        ]:
            states = own - {key_of(header.at(first))}
            if {key_of(row.at(first)) for row in body[: len(states)]} == states and not any(
                map(_NUMBER.fullmatch, states)
            ):
                return Square(sheet, header, body, sheet.rows[:k], first, 0)
    return None


def _bare_list(sheet: Sheet) -> Listing | None:
    """A list of three columns with no header, whose first row is a move like the others."""
    rows = [row for row in sheet.rows if sum(map(bool, row.cells)) > 1]
    if not rows[1:] or not all(
        all(map(row.at, range(3))) and not any(row.cells[3:]) for row in rows
    ):
        return None
    others = {key_of(row.at(column)) for row in rows[1:] for column in (0, 1)}
    if not others.issuperset(map(key_of, rows[0].cells[:2])):
        return None
    return Listing(sheet, None, sheet.rows, (0, 1), {2: "rate"})


def headings_beside_ends(sheet: Sheet) -> list[str]:
    """The other headings of a list that has `from` and `to`, but no column of rates."""
    for row in sheet.rows[:MOST_ABOVE]:
        roles = {cell: role_of(cell) for cell in row.cells[:_WIDEST_LIST] if cell}
        if {"from", "to"} <= set(roles.values()):
            return [cell for cell, role in roles.items() if not role]
    return []


def layout_of(sheet: Sheet) -> Layout | None:
    finders = _headed_list, _bare_list, _square, _square_named_later, _list_with_arrows
    return next(filter(None, (find(sheet) for find in finders)), None)
