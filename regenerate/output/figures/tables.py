"""A grid of values as a report's table."""

import math
from collections.abc import Iterator, Sequence

from regenerate.output.document import Prose, Span, Table, prose
from regenerate.output.figures.digits import given_texts, grid_texts
from regenerate.output.figures.labels import Labels, joined, number, with_unit
from regenerate.output.tex.layout import FRAGMENT_WIDTH, prose_width
from regenerate.studies.grid import Grid


def split_to_fit(
    caption: Prose, header: Sequence[Prose], rows: Sequence[Sequence[Prose]], stubs: int
) -> Iterator[Table]:
    """As many tables as a page's width needs, each with the first `stubs` columns."""

    def width(k: int) -> float:
        # A heading may take several lines.
        words = (s.text if s.is_math else w for s in header[k] for w in s.text.split() or [""])
        pieces = [Span(word, "\\" in word or "{" in word) for word in words]
        return 1 + max(
            *(prose_width(row[k]) for row in rows), 0, *(prose_width((p,)) for p in pieces)
        )

    room = FRAGMENT_WIDTH / 0.86 - math.fsum(min(width(k), 9) for k in range(stubs))
    rest = range(stubs, len(header))
    most = max(1, int(room / max(map(width, rest))))
    most = -(-len(rest) // -(-len(rest) // most))
    for start in range(0, len(rest), most):
        kept = [*range(stubs), *rest[start : start + most]]
        yield Table(
            prose(caption, " Continued." * bool(start)),
            [header[k] for k in kept],
            [[row[k] for k in kept] for row in rows],
            numbers_from=stubs,
        )


def grid_tables(grid: Grid, labels: Labels) -> Iterator[Table]:
    texts = grid_texts(grid, labels.digits)
    symbols = {key: labels.column_symbol(column) for key, column in grid.columns.items()}
    heads = {k: with_unit(symbols[k], labels.column_unit(c)) for k, c in grid.columns.items()}
    first, last = grid.axes[0], grid.axes[-1]
    if grid.cases and first is last:
        rows = [[heads[key], *map(number, line)] for key, line in texts.items()]
        header = [prose("Measure"), *(prose(Span(label)) for label in grid.cases)]
        yield from split_to_fit(prose("The measures side by side."), header, rows, 1)
        return
    corner = with_unit(labels.axis_symbol(first), labels.axis_unit(first))
    stubs = [number(text) for text in given_texts(first.values, labels.digits)]
    if first is last:
        caption = prose(joined(symbols.values()), " against ", labels.axis_symbol(first), ".")
        rows = [[stub, *(number(t[k]) for t in texts.values())] for k, stub in enumerate(stubs)]
        yield from split_to_fit(caption, [corner, *heads.values()], rows, 1)
        return
    caption = prose(joined(heads.values()), " against ", labels.axis_symbol(first))
    if grid.cases:
        header = [prose(Span(label)) for label in grid.cases]
    else:
        caption = prose(
            caption, " and ", with_unit(labels.symbol(last.name), labels.axis_unit(last))
        )
        symbol = labels.tex.name(last.name)
        header = [
            prose(f"${symbol}={number(t)[0].text}$")
            for t in given_texts(last.values, labels.digits, padded=False)
        ]
    several = len(texts) > 1
    rows = [
        [*[() if k else symbols[key]] * several, stub, *map(number, table[k])]
        for key, table in texts.items()
        for k, stub in enumerate(stubs)
    ]
    header = [*[prose("Measure")] * several, corner, *header]
    yield from split_to_fit(prose(caption, "."), header, rows, 1 + several)
