"""The model under its own laws and values."""

from collections.abc import Iterator

import sympy as sp
from sympy import Expr, Symbol

from regenerate.derive.algebra import in_order, product
from regenerate.emit.arrangement import as_decimal
from regenerate.emit.document import (
    Block,
    Equation,
    Heading,
    Prose,
    Span,
    Table,
    listing,
    paragraph,
    prose,
)
from regenerate.emit.report.writer import Writer, displayed
from regenerate.emit.tex_math import number_tex
from regenerate.emit.wording import significant, title
from regenerate.model.laws import FAMILIES, Law
from regenerate.model.structure import Formula
from regenerate.numeric.values import Value, compute

_PROPER_NAMES = {"erlang": "Erlang", "weibull": "Weibull"}
_ROLES = {
    "k": "shape",
    "d": "value",
    "a": "lower bound",
    "b": "upper bound",
    "mu": "log-scale mean",
    "sigma": "log-scale standard deviation",
}
# A density with more stages than this has a factorial too long to be worth printing.
MOST_PRINTED_STAGES = 12


def _law(w: Writer, clock: str, law: Law) -> str:
    roles = zip(FAMILIES[law.family].arguments, law.arguments, strict=True)
    arguments = " and ".join(f"{_ROLES.get(role, role)} ${w.tex.inline(v)}$" for role, v in roles)
    family = _PROPER_NAMES.get(law.family, law.family)
    return f"The law of ${w.name(clock)}$ is {family}, with {arguments}."


def _density(w: Writer, law: Law) -> Expr:
    t = w.notation.t
    return sp.Add(
        *(
            product(
                weight, rate**k, t ** (k - 1), 1 / sp.factorial(k - 1), sp.exp(-product(rate, t))
            )
            for weight, k, rate in law.branches or ()
        )
    )


def _forms(w: Writer, lead: str, symbols: list[Expr], *, numbered: bool = False) -> Iterator[Block]:
    """The particular forms of `symbols`, after those of their steps that are new."""
    general = {*w.working.steps, *w.kernel.quantities} - set(symbols)
    own = {k: v for k, v in w.working.particular.definitions.items() if k not in general}
    steps = dict(in_order(symbols, own))
    helpers = w.new_steps((name, value) for name, value in steps.items() if name not in symbols)
    yield from displayed("For brevity, write", helpers)
    yield from displayed(lead, (w.equation(s, steps[s]) for s in symbols), numbered=numbered)


def particular_case(w: Writer) -> Iterator[Block]:
    particular = w.working.particular
    laws = {name: clock.law for name, clock in w.model.clocks.items() if clock.law}
    names = [Symbol(n) for n, m in w.model.measures.items() if not isinstance(m, Formula)]
    solved = [symbol for symbol in names if symbol not in particular.obstacles]
    if not laws and (w.model.clocks or not solved):
        return
    yield Heading(prose("Particular case" if laws else "The measures in terms of the rates"))
    if counts := [f"{w.tex.inline(c.left)} = {c.right}" for c in w.model.stage_counts]:
        yield paragraph(
            f"The number of stages is fixed, so all that follows is for {listing(counts)} only."
        )
    printed = {
        name: law
        for name, law in laws.items()
        if law.branches and all(branch.stages <= MOST_PRINTED_STAGES for branch in law.branches)
    }
    yield from displayed(
        "Let the clocks have the densities" if len(printed) > 1 else "Let the density be",
        (Equation(f"{w.name(n)}({w.t})", w.tex(_density(w, law))) for n, law in printed.items()),
    )
    if others := [_law(w, name, law) for name, law in laws.items() if name not in printed]:
        yield paragraph(" ".join(others))
    changed = [w.kernel.symbol(q) for q in w.quantities if q.period.clocks]
    # A sure move is 1 under any law, as the report has said already.
    changed = [s for s in changed if particular.definitions.get(s, 1) != 1]
    yield from _forms(
        w, "The probabilities and mean times that depend on the clocks become", changed
    )
    general = {*w.working.steps, *w.kernel.quantities}
    long = [s for s in solved if general.intersection(dict(particular.steps(s) or ()))]
    short = [symbol for symbol in solved if symbol not in long]
    yield from _forms(w, "The measures then simplify to", short, numbered=True)
    if long:
        yield paragraph(
            f"For {listing(map(w.tex, long))}, the general result with these quantities put in is "
            "shorter than a single fraction in the parameters."
        )
    unsolved: dict[str, list[str]] = {}
    for symbol in names:
        if symbol not in solved and w.working.limits[symbol.name].D != 0:
            unsolved.setdefault(particular.obstacles[symbol], []).append(w.tex(symbol))
    for reason, symbols in unsolved.items():
        lead = f"No particular form of {listing(symbols, 'or')} is given: "
        yield paragraph(lead, w.message(reason), ".")


def markov_chain(w: Writer) -> Iterator[Block]:
    rates, symbols, t = w.working.particular.rates, w.working.particular.probabilities, w.t
    if not rates or not any(rates.values()):
        return
    inflows: dict[int, list[str]] = {i: [] for i in sorted(rates)}
    for i in inflows:
        for j, rate in rates[i].items():
            inflows[j].append(f"{_coefficient(w, rate)}{w.tex(symbols[i])}({t})")
    equations = []
    for i, gains in inflows.items():
        chance, outflow = f"{w.tex(symbols[i])}({t})", sp.Add(*rates[i].values())
        terms = [f"-{_coefficient(w, outflow)}{chance}"] if rates[i] else []
        equations.append(Equation(rf"\frac{{d}}{{d{t}}} {chance}", " + ".join(terms + gains)))
    generic = w.letter("long-run", "i")
    yield Heading(prose("State probabilities"))
    yield from displayed(
        ("In the particular case every" if w.model.clocks else "Every")
        + f" time is exponential, so the system is a Markov chain. The probability "
        f"${generic}({t})$ of being in ${w.letter('state', 'i')}$ at time ${t}$ starts from "
        f"${w.tex(symbols[w.model.start])}(0) = 1$ and satisfies",
        equations,
        numbered=True,
    )
    yield from _forms(
        w,
        rf"The long-run probabilities ${generic} = \lim_{{{t}\to\infty}}{generic}({t})$ are",
        list(symbols.values()),
    )


def _coefficient(w: Writer, rate: Expr) -> str:
    return "" if rate == 1 else f"{w.tex.term(rate)} "


def _number(w: Writer, value: Value) -> Prose:
    if value.number is None:
        return prose("none: ", w.message(value.obstacle))
    return prose(Span(number_tex(significant(value.number)).replace("inf", r"\infty"), True))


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
    """A long list of pairs is set as up to three lists side by side, if the page has room."""
    table = Table(prose(caption), [prose(head) for head in header], rows)
    for count in (2, 3) if len(rows) > 6 else (2,) if len(rows) > 3 else ():
        height = -(-len(rows) // count)
        padded = rows + [[(), ()]] * (height * count - len(rows))
        lines = [
            [[prose(head) for head in header]] * count,
            *(padded[k::height] for k in range(height)),
        ]
        # An empty column parts each list from the one before.
        heads, *folded = ([cell for pair in line for cell in ((), *pair)][1:] for line in lines)
        table = Table(table.caption, heads, folded, narrower=table)
    return table


def values(w: Writer) -> Iterator[Block]:
    model, active = w.model, w.working.active
    yield Heading(prose("Numerical values"))
    text = prose("The tables below give the values, to nine significant digits where rounded.")
    if model.time_unit:
        text = prose(text, " Unit of time: ", Span(model.time_unit), ".")
    if active is not w.working:
        text = prose(
            text,
            " Some cells of the transition table are zero at these values. That can void a "
            "formula above, so the results come from the table without those moves.",
        )
    yield paragraph(text)
    if model.parameters:
        rows = [
            [prose(f"${w.name(n)}$"), _parameter(w, p.value)] for n, p in model.parameters.items()
        ]
        yield _in_columns("Values of the parameters.", ["Parameter", "Value"], rows)
    rows = [
        [
            prose(Span(title(measure))),
            prose(f"${w.name(name)}$"),
            _number(w, active.measure_values[name]),
        ]
        for name, measure in model.measures.items()
    ]
    yield Table(
        prose("Values of the measures."), [prose(h) for h in ("Measure", "Symbol", "Value")], rows
    )
    shares = {
        symbol: active.value(symbol) for symbol in w.working.particular.probabilities.values()
    }
    if shares and all(share.number is not None for share in shares.values()):
        rows = [
            [prose(f"${w.state(i)}$"), _number(w, shares[symbol])]
            for i, symbol in w.working.particular.probabilities.items()
        ]
        yield _in_columns("Long-run probabilities of the states.", ["State", "Probability"], rows)
