"""The pipe tables of a Markdown file."""

import html
import re
from itertools import pairwise
from pathlib import Path

from regenerate.reading.documents.decoding import visible
from regenerate.reading.tables.cells import Book, Cell, Grid, Sheet, require_few, require_size
from regenerate.reading.tables.formats.captions import captions_of
from regenerate.reading.tables.messages import OUTSIDE, STRUCK

_RULE = re.compile(r"(?=.*\|)(?=.*-)[-:| \t]+")
_WRAPPED = re.compile(r"(\*{1,3}|_{1,3}|`+)([^*`]+?)\1")
_MARKUP = [
    # Emphasis, where its stars cannot be signs of a product.
    (r"(?<![\w)*] )(?<![\w)*])(\*{1,2})(\w[^*]{0,60})\1(?![\w(*])", r"\2"),
    (r"(?<=[0-9])\*([^\W\d]\w{0,20})\*(?=$|[~^<)]| *[-+−])", r"\1"),
    (r"<sub>([^<]*)</sub>|(?<!~)~([^\s~]+)~(?!~)", r"_{\1\2}"),
    (r"<sup>([^<]*)</sup>|\^([-−+]?\w+)\^(?![\w({-])", r"^{\1\2}"),
    (r"<br */?>", "\n"),
    (r"</?(?:b|i|em|strong|code)>|`", ""),
    (r"\\([-_*|<>^~\[\]#.'])", r"\1"),
]


def _cell(text: str) -> Cell:
    text = text.strip()
    if text.isalnum() or not text:
        return Cell(text)
    fault = STRUCK * ("~~" in text)
    if wrapped := _WRAPPED.fullmatch(text):
        text = wrapped[2]
    if re.search(r"[*<~^`\\]", text):
        for pattern, plain in _MARKUP:
            text = re.sub(pattern, plain, text)
    return Cell.of_text(visible(html.unescape(text)) if ";" in text else text, fault)


def _cells(line: str) -> dict[int, Cell]:
    inside = re.sub(r"^\||(?<!\\)\|$", "", line.strip())
    return dict(enumerate(map(_cell, re.split(r"(?<!\\)\|", inside))))


def _prose(lines: list[str]) -> list[str]:
    return [_cell(line.strip().lstrip("#> ")[:1000]).text for line in lines if "|" not in line]


def read(text: str, path: Path) -> Book:
    """The file's tables, if any. A table is known by the rule under its first line."""
    require_size(path, text.count("\n"), text.count("|"))
    text = re.sub(r"<!--[^<]*?-->", lambda m: "<comment>" + "\n" * m[0].count("\n"), text)
    lines = text.split("\n")
    is_rule = [bool(line.count("-") > 1 and _RULE.fullmatch(line)) for line in [*lines, ""]]
    starts = [
        k
        for k, line in enumerate(lines)
        if is_rule[k + 1] and "|" in line and not (k and "|" in lines[k - 1])
    ]
    require_few(path, sheets=len(starts))
    sheets, sides, outside = [], [], dict(enumerate(lines))
    for number, (start, limit) in enumerate(pairwise([*starts, len(lines)]), 1):
        grid, end = Grid(path), start
        while end < limit and ("|" in lines[end] or not lines[end].strip()):
            grid.add_row(end + 1, {} if is_rule[end] else _cells(lines[end]))
            del outside[end]
            end += 1
        before, after = lines[max(start - 4, 0) : start][::-1], lines[end : min(end + 2, limit)]
        sides.append((_prose(before), _prose(after)))
        sheets.append(Sheet(str(path), grid.rows(), "|", str(number)))
    sheets = [s._replace(captions=c) for s, c in zip(sheets, captions_of(sides), strict=True)]
    rest = set(_prose([line.replace("|", " ") for line in outside.values()])) - {""}
    others = [OUTSIDE] * bool(rest.difference(*(sheet.captions for sheet in sheets)))
    return Book(sheets, others, "table")
