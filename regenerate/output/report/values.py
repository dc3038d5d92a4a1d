"""The tables of numbers."""

from collections.abc import Iterator

from sympy import Expr

from regenerate.model.structure import COMMON_UNITS, Model
from regenerate.numeric.values import Value, compute
from regenerate.output.document import (
    Block,
    Heading,
    Prose,
    Span,
    Table,
    citing,
    paragraph,
    prose,
    side_by_side,
)
from regenerate.output.figures.units import Units
from regenerate.output.report.writer import Writer
from regenerate.output.tex.formulas import number_tex
from regenerate.output.wording import DIGITS, significant, title
from regenerate.symbolic.notation.arrangement import as_decimal
from regenerate.symbolic.particular.integrals import Integrals

_NUMERALS = dict(enumerate(("two", "three", "four", "five", "six", "seven", "eight", "nine"), 2))


def _unit(model: Model) -> Prose:
    is_common = model.singular_unit in COMMON_UNITS
    return prose(Span(f"the {model.singular_unit}" if is_common else model.time_unit))


def _number(w: Writer, value: Value) -> Prose:
    if value.number is None:
        return prose("none: ", w.message(value.obstacle))
    digits = Span(number_tex(significant(value.number, w.model.report.digits or DIGITS)), True)
    return prose(digits, Span(f" ({value.caution})")) if value.caution else prose(digits)


def _parameter(w: Writer, value: Expr | None) -> Prose:
    if value is None:
        return prose("not given")
    digits = as_decimal(value) if value.is_Rational else None
    if digits is not None and len(digits.as_tuple().digits) <= 15:
        return prose(f"${w.tex.number(digits)}$")
    return (
        _number(w, Value(compute(value, {})))
        if value.is_number
        else prose(f"${w.tex.inline(value)}$")
    )


def _in_columns(caption: str, header: list[str], rows: list[list[Prose]]) -> Table:
    return side_by_side(Table(prose(caption), [prose(head) for head in header], rows))


def _integrals(w: Writer) -> Iterator[Block]:
    """The quantities that have no particular form, so that a reader can work N/D out."""
    caption, entries = w.rows(
        "Probabilities and mean times, by numerical integration.", w.integrals.items()
    )
    left = dict(entries)
    found = dict(zip(left, Integrals(w.kernel).values(left), strict=True))
    # Rounded first, or the noise in a probability of 1 would be printed as its digits.
    rows = [
        [prose(f"${w.tex(symbol)}$"), _number(w, Value(float(f"{float(value.number):.12g}")))]
        for symbol, value in found.items()
        if value.number is not None and not w.is_sure(left[symbol])
    ]
    if rows:
        yield _in_columns(caption, ["Symbol", "Value"], rows)


def _conversions(w: Writer) -> Iterator[Block]:
    """Each value that was given in another unit, as it was given and as it is used."""
    caption, entries = w.rows("Values that were given in other units.", w.model.conversions)
    units, rows = Units(w.model), []
    for subject, typed, value, power in entries:
        name = w.name(subject) if isinstance(subject, str) else r" \to ".join(map(w.state, subject))
        used = prose(_parameter(w, value), Span(f" {units.by_power.get(power, '')}".rstrip()))
        rows.append([prose(f"${name}$"), prose(Span(typed)), used])
    if rows:
        yield Table(prose(caption), [prose(h) for h in ("Quantity", "Given", "Used")], rows)


def _tables(w: Writer) -> Iterator[Block]:
    model, active = w.model, w.derivation.active
    if model.parameters:
        rows = [
            [prose(f"${w.name(n)}$"), _parameter(w, p.value)] for n, p in model.parameters.items()
        ]
        yield _in_columns("Values of the parameters.", ["Parameter", "Value"], rows)
    yield from _conversions(w)
    yield from _integrals(w)
    rows = [
        [
            prose(Span(title(measure))),
            prose(f"${w.name(name)}$"),
            _number(w, active.measure_values[name]),
        ]
        for name, measure in w.measures.items()
    ]
    yield Table(
        prose("Values of the measures."), [prose(h) for h in ("Measure", "Symbol", "Value")], rows
    )
    shares = {symbol: active.value(symbol) for symbol in w.derivation.probabilities.values()}
    has_chain = w.has("markov_chain", usually=not model.clocks)
    if has_chain and shares and all(share.number is not None for share in shares.values()):
        caption, states = w.rows(
            "Long-run probabilities of the states.", w.derivation.probabilities.items()
        )
        rows = [[prose(f"${w.state(i)}$"), _number(w, shares[symbol])] for i, symbol in states]
        yield _in_columns(caption, ["State", "Probability"], rows)


def values(w: Writer) -> Iterator[Block]:
    model, active = w.model, w.derivation.active
    yield Heading(prose("Numerical values"))
    digits = _NUMERALS[model.report.digits or DIGITS]
    tables = list(_tables(w))
    text = prose(
        citing(tables, "give"), f" the values, to {digits} significant digits where rounded."
    )
    if model.time_unit:
        text = prose(text, " The unit of time is ", _unit(model), ".")
    if active is not w.derivation:
        text = prose(
            text,
            " Some transitions cannot happen at these values. That can void a formula above, so "
            "the results are those of the model without them.",
        )
    yield paragraph(text)
    yield from tables
