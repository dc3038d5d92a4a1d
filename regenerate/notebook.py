"""HTML tables for a notebook. Results of every layer display through them, so they stand here."""

import math
import re
from collections.abc import Iterable, Sequence
from html import escape

MOST_ROWS = 40
MOST_NOTES = 10
MOST_CHARACTERS = 600
GAP = "…"

# A cell of this form is set to the right.
_NUMBER = re.compile(r"<?-?(inf|\d[\d.]*(e-?\d+)?)=?|none|…")


def number(value: float | None, digits: int = 9) -> str:
    """A value to so many digits, or to as many as tell a probability from 1.

    >>> number(1 / 3), number(2.5e-7, 3), number(1 - 2.5e-12), number(None)
    ('0.333333333', '2.5e-7', '0.9999999999975', 'none')
    """
    if value is None or math.isnan(value):
        return "none"
    if digits >= 9 and 1e-15 < 1 - value < 1e-7:
        digits = min(15, 2 - math.floor(math.log10(1 - value)))
    return re.sub(r"e\+?(-?)0*", r"e\1", f"{float(f'{value:.{digits}g}'):z.{max(digits, 9)}g}")


def kept(count: int, most: int = MOST_ROWS) -> list[int | None]:
    """The places to show of so many, with None for a gap between the first and the last few.

    >>> kept(3, 4), kept(100, 4)
    ([0, 1, 2], [0, 1, None, 98, 99])
    """
    if count <= most:
        return [*range(count)]
    return [*range(most // 2), None, *range(count - most // 2, count)]


def _text(text: str) -> str:
    """Escaped and abridged, with what stands between backquotes as code."""
    if len(text) > MOST_CHARACTERS:
        text = text[:MOST_CHARACTERS] + GAP + "`" * (text.count("`", 0, MOST_CHARACTERS) % 2)
    return re.sub(r"`([^`]*)`", r"<code>\1</code>", escape(text))


def table(head: Sequence[str], rows: Sequence[Sequence[str]], caption: str = "") -> str:
    """A table of plain text, less its middle rows if it is long, and any column that is empty."""
    places = kept(len(rows), MOST_ROWS + 1) if len(rows) > MOST_ROWS + 1 else range(len(rows))
    shown = [rows[k] for k in places if k is not None]
    sides = {
        j: "right" if all(_NUMBER.fullmatch(cell) for cell in cells) else "left"
        for j in range(len(head))
        if (cells := [row[j] for row in shown if row[j]]) or not rows
    }

    def line(tag: str, row: Sequence[str]) -> str:
        cells = (f'<{tag} style="text-align:{s}">{_text(row[j])}</{tag}>' for j, s in sides.items())
        return f"<tr>{''.join(cells)}</tr>"

    gap = f'<tr><td colspan="{len(sides)}" style="text-align:center">{GAP} '
    gap += f"{len(rows) - len(shown):,} more {GAP}</td></tr>"
    body = "".join(gap if k is None else line("td", rows[k]) for k in places)
    title = f'<caption style="caption-side:top;text-align:left">{_text(caption)}</caption>'
    return (
        f"<table>{title if caption else ''}<thead>{line('th', head)}</thead>"
        f"<tbody>{body}</tbody></table>"
    )


def display(tables: Iterable[str], notes: Iterable[str] = ()) -> str:
    """Tables with notes below. The classes keep MathJax from taking a user's $ for mathematics."""
    said = [*dict.fromkeys(filter(None, notes))]
    if len(said) > MOST_NOTES + 1:
        said[MOST_NOTES:] = [f"There are {len(said) - MOST_NOTES:,} more notes."]
    parts = [*tables, *(f"<p>{_text(note)}</p>" for note in said)]
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
