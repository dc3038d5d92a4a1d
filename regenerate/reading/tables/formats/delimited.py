"""CSV and TSV."""

import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path

from regenerate.errors import ModelError
from regenerate.reading.tables.cells import MAX_COLUMNS, Row, Sheet, fault_of_lines, require_size

_DELIMITERS = "\t;,|"
_SAMPLE = 100_000


def _sheet(text: str, delimiter: str, path: Path) -> Sheet:
    require_size(path, cells=text.count(delimiter))
    text = re.sub(f'" +(?=[{delimiter}\n]|$)', '"', text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    rows, line = [], 1
    try:
        for typed in reader:
            require_size(path, columns=len(typed) * any(typed[MAX_COLUMNS:]))
            cells = [cell and " ".join(cell.split()) for cell in typed]
            if any(cells):
                broken = enumerate(map(fault_of_lines, typed)) if reader.line_num > line else ()
                rows.append(Row(line, cells, {k: fault for k, fault in broken if fault}))
            line = reader.line_num + 1
    except csv.Error as error:
        is_long = "limit" in str(error)
        cause = (
            "a cell is too long, or " * is_long + "a quotation mark is not closed at a cell's end"
        )
        raise ModelError(f"{path}:{line}: {cause}") from None
    return Sheet(str(path), rows, delimiter)


def readings(text: str, path: Path) -> Iterator[Sheet | ModelError]:
    """The file split at each delimiter that it contains. Only one will give a table."""
    require_size(path, rows=text.count("\n"))
    stated = re.match(rf'"?sep=([{_DELIMITERS}])', text, re.IGNORECASE)
    for delimiter in stated[1] if stated else _DELIMITERS:
        if delimiter in text[:_SAMPLE]:
            try:
                yield _sheet(text, delimiter, path)
            except ModelError as error:
                yield error
