"""The model under its own laws and values."""

from collections.abc import Iterator

import sympy as sp
from sympy import Expr, Symbol

from regenerate.algebra.expressions import in_order
from regenerate.output.abridging import HALF_PAGE, PAGES, UNLIMITED
from regenerate.output.document import (
    Block,
    Equation,
    Heading,
    listing,
    paragraph,
    prose,
)
from regenerate.output.report.laws import limited_integrals, state_laws
from regenerate.output.report.writer import Writer
from regenerate.symbolic.particular.substitution import Particular


def _forms(
    w: Writer, shown: dict[Expr, Expr], lead: str, symbols: list[Expr], *, numbered: bool = False
) -> Iterator[Block]:
    """The particular forms of `symbols`, after those of their steps that are new."""
    wanted = set(symbols)
    general = {*w.derivation.steps, *map(w.kernel.symbol, w.quantities)} - wanted
    own = {k: v for k, v in shown.items() if k not in general}
    steps = dict(in_order(symbols, own))
    helpers = w.new_steps((name, value) for name, value in steps.items() if name not in wanted)
    # The numbered ones are the measures: what a reader came for.
    yield from w.steps("For brevity, write", helpers, room=PAGES if numbered else HALF_PAGE)
    forms = [(symbol, steps[symbol]) for symbol in symbols]
    if numbered or not w.is_whole:
        yield from w.steps(
            lead, forms, numbered=numbered, room=UNLIMITED if numbered else HALF_PAGE
        )
    else:
        yield from w.displayed(lead, w.chained(forms))


def _closed_forms(
    w: Writer, case: Particular, measures: list[Expr], earlier: Particular | None = None
) -> Iterator[Block]:
    """The quantities, then the measures. After an `earlier` case, only those that change."""

    def is_new(symbol: Expr) -> bool:
        return not earlier or symbol in earlier.obstacles or earlier.depends_on(symbol, case.equal)

    # A sure move is 1 under any law, as the report has said already.
    unsure = (q for q in w.quantities if w.kernel.has_law(q) and not w.is_sure(q))
    changed = [s for s in map(w.kernel.symbol, unsure) if s not in case.obstacles and is_new(s)]
    if earlier:  # Only those that the measures' limits are written in.
        used = {name for symbol in measures for name, _ in case.steps(symbol) or ()}
        changed = [symbol for symbol in changed if symbol in used]
    general = {*w.derivation.steps, *w.kernel.quantities}
    measures = [symbol for symbol in measures if is_new(symbol)]
    long = [s for s in measures if general.intersection(dict(case.steps(s) or ()))]
    if not (w.is_full or earlier):
        long = [symbol for symbol in measures if not w.derivation.has_short_form(symbol)]
    short = [symbol for symbol in measures if symbol not in long]
    shown = case.shown([*changed, *short])
    lead = "The probabilities and mean times that depend on these laws become"
    yield from _forms(w, shown, lead, changed)
    yield from _forms(
        w,
        shown,
        "The measures then simplify to"
        if short[1:] or not long
        else "One measure then simplifies to",
        short,
        numbered=True,
    )
    if long:
        yield paragraph(
            f"For {listing(map(w.tex, long))}, a formula in the parameters would be long. It "
            "follows by putting the probabilities and mean times into the general result."
        )


def particular_case(w: Writer) -> Iterator[Block]:
    particular = w.derivation.particular
    laws = {name: clock.law for name, clock in w.model.clocks.items() if clock.law}
    names = [Symbol(name) for name in w.model.rewards if name in w.measures]
    solved = [symbol for symbol in names if symbol not in particular.obstacles]
    if not laws and (w.model.clocks or not solved):
        return
    yield Heading(prose("Particular case" if laws else "The measures in terms of the rates"))
    if counts := [f"{w.tex.inline(c.left)} = {c.right}" for c in w.model.stage_counts]:
        yield paragraph(
            f"The number of stages is fixed, so all that follows is for {listing(counts)} only."
        )
    yield from state_laws(w, {n: law for n, law in laws.items() if n not in w.derivation.staged})
    yield from limited_integrals(w)
    yield from _closed_forms(w, particular, solved)
    if coincident := w.derivation.coincident:
        equal = [
            f"{w.tex(left)} = {w.tex.inline(right)}" for left, right in coincident.equal.items()
        ]
        yield Heading(prose("Equal rates"), level=2)
        yield paragraph(
            f"The values below have {listing(equal)}, so a denominator above vanishes. "
            "The formulas then take their limits."
        )
        yield from _closed_forms(w, coincident, solved, particular)
    unsolved: dict[str, list[str]] = {}
    for symbol in names:
        if symbol not in solved and w.derivation.limits[symbol.name].D != 0:
            unsolved.setdefault(particular.obstacles[symbol], []).append(w.tex(symbol))
    integrals = particular.integrals
    for k, (reason, symbols) in enumerate(unsolved.items(), 1):
        lead = f"No formula in the parameters is given for {listing(symbols, 'or')}: "
        rest = " The general result applies, with the integrals computed numerically."
        yield paragraph(lead, w.message(reason), ".", rest * bool(integrals and k == len(unsolved)))


def markov_chain(w: Writer) -> Iterator[Block]:
    rates, symbols, t = (
        w.derivation.markov and w.derivation.markov.rates,
        w.derivation.probabilities,
        w.t,
    )
    if not (rates and symbols and any(rates.values())):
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
    starts = [f"{w.tex(symbols[i])}(0) = {w.tex.inline(p)}" for i, p in w.model.initial.items()]
    generic = w.letter("long-run", "i")
    yield Heading(prose("State probabilities"))
    yield from w.displayed(
        ("In the particular case every" if w.model.clocks else "Every")
        + f" time is exponential, so the system is a Markov chain. The probability "
        f"${generic}({t})$ of being in ${w.letter('state', 'i')}$ at time ${t}$ starts from "
        f"{listing(starts)}{',' * bool(starts[1:])} and satisfies",
        equations,
        numbered=True,
        of=len(equations),
    )
    wanted = list(symbols.values())
    steps = w.derivation.particular.shown(wanted)
    if w.is_whole and not w.is_full and len(steps) > 2 * len(wanted):
        yield paragraph(
            "In the long run the derivatives vanish, and the probabilities sum to 1. The table of "
            "their values solves those equations."
        )
        return
    yield from _forms(
        w,
        steps,
        rf"The long-run probabilities ${generic} = \lim_{{{t}\to\infty}}{generic}({t})$ are",
        list(symbols.values()),
    )


def _coefficient(w: Writer, rate: Expr) -> str:
    return "" if rate == 1 else f"{w.tex.term(rate)} "
