"""ODS, the workbook of LibreOffice."""

import re
import zipfile
from collections.abc import Iterator
from pathlib import Path

from regenerate.reading.tables import messages
from regenerate.reading.tables.cells import Book, Cell, Grid, Sheet, require_few, require_size
from regenerate.reading.tables.formats.archives import (
    Element,
    attributes,
    contained,
    parsed,
    tag,
    text_parts,
    within,
)
from regenerate.reading.tables.formats.styles import (
    Run,
    as_percent,
    has_words,
    number_text,
    shown_with,
    styled,
)

_GROUPS = ("table-header-rows", "table-rows", "table-row-group")
_COLUMN_GROUPS = ("table-header-columns", "table-columns", "table-column-group")
_LOOKS = {"style-name", "number-columns-repeated"}
_SPANS = ("number-rows-spanned", "number-columns-spanned")
_SPACES = {"s": " ", "tab": " ", "line-break": "\n"}
_DIGITS = re.compile(r"[-−+]?[.,]?[0-9](?:[0-9.,'/\s]*[0-9])?(?:[Ee][-−+]?[0-9]+)?\s*?%?")
_OTHERS = {
    messages.COMMENTS: ("annotation",),
    messages.DRAWINGS: ("frame", "custom-shape", "shapes"),
}

Style = dict[str, str]


def _styles(roots: list[Element]) -> dict[str, Style]:
    """The properties of each named style, with those that it inherits."""
    own = {}
    for style in (style for root in roots for style in root.iter("{*}style")):
        properties = attributes(style.find("{*}text-properties"))
        properties |= attributes(style.find("{*}table-properties"))
        own[attributes(style).get("name", "")] = attributes(style) | properties
    found = {}
    for name, style in own.items():
        line = [style]
        while len(line) < 10 and line[-1].get("parent-style-name") in own:
            line.append(own[line[-1]["parent-style-name"]])
        found[name] = {key: value for ancestor in line[::-1] for key, value in ancestor.items()}
    return found


def _run(text: str, style: Style) -> Run:
    position = style.get("text-position", "0").split()[0]
    is_level = re.fullmatch("-?0%?", position)
    script = None if is_level else "subscript" if re.match("sub|-", position) else "superscript"
    is_struck = style.get("text-line-through-style", "none") != "none"
    font = style.get("font-name") or style.get("font-family", "")
    return Run(text, font.rstrip("0123456789"), script, is_struck)


def _number(value: float, shown: Cell) -> Cell:
    """A stored number with the words that its number format shows round it."""
    number = Cell(number_text(value), shown.fault)
    if re.fullmatch(r"[-0-9.,\s]+%", shown.text):
        return as_percent(number, value)
    before, *rest = _DIGITS.split(shown.text, maxsplit=1)
    after = "".join(rest)
    # An exponent may be the format's own text. A format may also divide by thousands.
    if digits := re.search(r"([0-9]+(?:[.,][0-9]+)?)([Ee][-+]0*[1-9][0-9]*)?", shown.text):
        size, exponent = float(digits[1].replace(",", ".")), digits[2]
        if exponent and abs(size - value) <= 0.5 < value:
            return shown_with(before, number, exponent + after)
        if not exponent and size < value / 500 and re.search("[0-9]", after):
            return number
    if not rest and any(map(str.isalpha, before)):
        return shown._replace(stored=number.text)
    return shown_with(before, number, after)


class _Reader:
    def __init__(self, path: Path, styles: dict[str, Style]) -> None:
        self._path, self._styles, self._filled = path, styles, 0

    def _runs(self, element: Element, outer: Style) -> Iterator[Run]:
        style = outer | self._styles.get(attributes(element).get("style-name", ""), {})
        yield _run(_SPACES.get(tag(element), element.text or ""), style)
        for child in element:
            yield from self._runs(child, style)
            yield _run(child.tail or "", style)

    def _cell(self, element: Element, default: str) -> Cell:
        given = attributes(element)
        style = self._styles.get(given.get("style-name", default), {}) | {"text-position": "0"}
        runs = [run for p in element.findall("{*}p") for run in (Run("\n"), *self._runs(p, style))]
        shown, kind = styled(runs), given.get("value-type", "")
        if kind in ("date", "time"):
            return Cell(shown.text or kind, messages.DATE)
        if kind == "error" or ("formula" in given and re.match("#[A-Z]|Err:", shown.text)):
            return Cell.of_error(shown.text)
        if kind in ("float", "percentage", "currency"):
            return _number(float(given["value"]), shown)
        if "formula" in given and not runs and not kind:
            return Cell("", messages.NOT_COMPUTED)
        if not shown.text and element.find("{*}frame") is not None:
            return Cell("", messages.OBJECT)
        return shown if runs else styled([Run(given.get("string-value", ""))])

    def _defaults(self, table: Element) -> list[str]:
        """The style of each column's cells."""
        names: list[str] = []
        for column in map(attributes, within(table, "table-column", through=_COLUMN_GROUPS)):
            count = min(int(column.get("number-columns-repeated", 1)), 2000 - len(names))
            names += [column.get("default-cell-style-name", "")] * count
        return names

    def sheet(self, table: Element) -> Sheet:
        """Read a sheet. One element may stand for a million equal rows or cells, mostly empty."""
        grid, spans, line, defaults = Grid(self._path), [], 1, self._defaults(table)
        hidden: set[int] = set()
        for row in within(table, "table-row", through=_GROUPS):
            cells: dict[int, Cell] = {}
            column, height = 0, int(attributes(row).get("number-rows-repeated", 1))
            for element in row:
                given = attributes(element)
                width = int(given.get("number-columns-repeated", 1))
                if tag(element) == "table-cell" and (len(element) or given.keys() - _LOOKS):
                    cell = self._cell(element, "".join(defaults[column : column + 1]))
                    if cell.text or cell.fault:
                        self._filled += width * height
                        require_size(self._path, columns=column + width)
                        require_few(self._path, cells=self._filled)
                        cells |= dict.fromkeys(range(column, column + width), cell)
                    down, across = (int(given.get(key, 1)) - 1 for key in _SPANS)
                    spans += [(line, column, line + down, column + across)] * bool(down or across)
                column += width
            for k in range(height if cells else 0):
                grid.add_row(line + k, cells)
                if attributes(row).get("visibility", "visible") != "visible":
                    hidden.add(line + k)
            line += height
        given = attributes(table)
        is_hidden = self._styles.get(given.get("style-name", ""), {}).get("display") == "false"
        return grid.worksheet(given.get("name", ""), spans, hidden)._replace(is_hidden=is_hidden)


def read(archive: zipfile.ZipFile, path: Path) -> Book:
    names = [part.filename for part in text_parts(archive, path)]
    roots = [parsed(archive, name) for name in ("styles.xml", "content.xml") if name in names]
    body = roots[-1].find("{*}body/{*}spreadsheet")
    tables = body.findall("{*}table")
    require_few(path, int(body.xpath("count(.//*[local-name() = 'p'])")), len(tables))
    lines = (p for page in roots[0].iter("{*}master-page") for p in page.iter("{*}p", "{*}span"))
    has_texts = any(has_words(line.text or "") for line in lines)
    sheets = list(map(_Reader(path, _styles(roots)).sheet, tables))
    return Book(sheets, contained(body, _OTHERS) + [messages.PAGE_TEXTS] * has_texts)
