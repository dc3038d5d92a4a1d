"""Plain text that is safe to print."""

import re
import sys
from collections.abc import Iterable, Sequence
from itertools import zip_longest

from regenerate.output.plain_text import in_encoding


def printable(text: str) -> str:
    """A user's text on one line, with nothing in it that a terminal would obey."""
    return "".join(c if c.isprintable() else "?" for c in " ".join(text.split()))


def harmless(text: str) -> str:
    """A user's text for a page: without the characters that XML forbids, or a new line."""
    return re.sub("[\\x00-\\x1f\\x7f-\\x9f\\ud800-\\udfff\\ufffe\\uffff]", " ", text)


def table(rows: Iterable[Sequence[str]], indent: str = "") -> list[str]:
    """The lines of a table, aligned even where the encoding makes symbols be spelled out."""
    cells = [[in_encoding(printable(cell), sys.stdout.encoding) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip_longest(*cells, fillvalue="")]
    return [indent + "  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]
