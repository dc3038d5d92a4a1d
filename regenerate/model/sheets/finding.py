"""Finding the table on a sheet, among its titles and notes."""

import re

from regenerate.model.sheets.cells import Row, Sheet
from regenerate.model.sheets.layouts import ROLES, Layout, Listing, Square, key_of, word_of

# How far down the header may stand, and how far in the rows' names.
MOST_ABOVE, MOST_BEFORE = 40, 3

_NUMBER = re.compile(r"[-0-9.,]+")


def _headed_list(sheet: Sheet) -> Listing | None:
    for k, row in enumerate(sheet.rows[:MOST_ABOVE]):
        words = [word_of(cell) for cell in row.cells[:50]]
        found = {
            role: [column for column, word in enumerate(words) if re.fullmatch(pattern, word)]
            for role, pattern in ROLES.items()
        }
        found["rate"] = found["rate"] or [c for c, word in enumerate(words) if word == "value"]
        if all(len(found[role]) == 1 for role in ("from", "to", "rate")):
            columns = {role: at[0] for role, at in found.items() if at}
            return Listing(sheet, columns, row, sheet.rows[k + 1 :])
    return None


def _square(sheet: Sheet) -> Square | None:
    """Its header is the row whose cells the most rows below it are named after."""
    rows, best, most = sheet.rows, None, 0
    for k, header in enumerate(rows[:MOST_ABOVE]):
        near = rows[k + 1 : k + 1 + MOST_ABOVE + 2 * len(header.cells)]
        below = [row for row in near if row.cells != header.cells]  # Each page may repeat it.
        filled = sorted({c for row in below for c, cell in enumerate(row.cells[:30]) if cell})
        for first in filled[:MOST_BEFORE]:
            names = {key_of(row.at(first)) for row in below} - {""}
            after = {key_of(cell) for cell in header.cells[first + 1 :]} - {""}
            corner, own = key_of(header.at(first)), header
            is_short = any(row.cells[len(header.cells) :] for row in below)
            if is_short and corner in names - after and after <= names:  # The corner was left out.
                own = Row(header.line, [*header.cells[:first], "", *header.cells[first:]])
                after.add(corner)
            elif _NUMBER.fullmatch(corner) and corner != "-":
                continue
            count = len(after & names)
            if count > max(most, 1, min(len(after), len(below)) / 2):
                best, most = Square(sheet, rows[:k], own, rows[k + 1 :], first, first + 1), count
    return best if best and best.targets else None


def _square_named_later(sheet: Sheet) -> Square | None:
    """The rows' names stand after their cells. Nothing less than a full match will do."""
    for k, header in enumerate(sheet.rows[:MOST_ABOVE]):
        keys = [key_of(cell) for cell in header.cells]
        body = sheet.rows[k + 1 :]
        if not body or not keys[2:]:
            continue
        own = set(keys) - {""}
        for first in [c for c, cell in enumerate(body[0].cells) if key_of(cell) in own][
            :MOST_BEFORE
        ]:
            states = own - {key_of(header.at(first))}
            if {key_of(row.at(first)) for row in body[: len(states)]} == states and not any(
                map(_NUMBER.fullmatch, states)
            ):
                return Square(sheet, sheet.rows[:k], header, body, first, 0)
    return None


def _bare_list(sheet: Sheet) -> Listing | None:
    """Three columns with no header, whose first row is a move like the others."""
    rows = [row for row in sheet.rows if sum(map(bool, row.cells)) > 1]
    if not rows[1:] or not all(
        all(map(row.at, range(3))) and not any(row.cells[3:]) for row in rows
    ):
        return None
    others = {key_of(row.at(column)) for row in rows[1:] for column in (0, 1)}
    if not others.issuperset(map(key_of, rows[0].cells[:2])):
        return None
    return Listing(sheet, {"from": 0, "to": 1, "rate": 2}, None, sheet.rows)


def layout_of(sheet: Sheet) -> Layout | None:
    return _headed_list(sheet) or _bare_list(sheet) or _square(sheet) or _square_named_later(sheet)
