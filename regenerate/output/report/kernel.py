"""Transition probabilities and mean times, under arbitrary laws."""

from collections.abc import Iterator

import sympy as sp
from sympy import Expr

from regenerate.algebra.canonical import add, product
from regenerate.algebra.expressions import subtracts
from regenerate.output.document import Block, Equation, Heading, paragraph, prose
from regenerate.output.report.writer import Writer
from regenerate.process.periods import Period


def _whole_rows(w: Writer) -> list[Period]:
    """The stays and periods whose transitions are all in the report, one for each set of them."""
    periods = [w.kernel.first_moves(i) for i in sorted(w.model.reachable)]
    periods += w.kernel.periods().values()
    for name, equations in w.derivation.equations.items():
        if w.derivation.limits[name].D != 0:
            periods += equations.periods.values()
    rows = {w.kernel.transitions(period): period for period in periods if period.events}
    return sorted(rows.values(), key=lambda period: period.start)


def _meanings(w: Writer) -> str:
    si, sj, sk = (f"${w.letter('state', index)}$" for index in "ijk")
    text = (
        f"Let {si} be entered afresh at time 0. Then ${w.letter('kernel', 'ij')}({w.t})$ is the "
        f"probability that the first move comes by time ${w.t}$ and leads to {sj}, and "
        f"${w.letter('density', 'ij')}({w.t})$ is its density."
    )
    probabilities = w.family("probability")
    if any(quantity.via for quantity in probabilities):
        text += (
            f" A superscript lists the states that are passed on the way to {sj} while the clock "
            f"started in {si} runs on: ${w.letter('kernel', 'ij', '(k)')}({w.t})$ is for the path "
            f"through {sk}."
        )
    if any(quantity.tilde for quantity in w.quantities):
        text += (
            f" A tilde takes all paths together: ${w.letter('kernel', 'ij', tilde=True)}({w.t})$ "
            f"is the probability that the next regeneration point comes by time ${w.t}$ and is "
            f"in {sj}."
        )
    return text


def _cuts(w: Writer) -> Iterator[Block]:
    for mark, states in enumerate(w.kernel.cuts, 1):
        yield paragraph(
            f"A superscript $[{mark}]$ marks a quantity for which an entry into "
            f"{w.one_of(states)} ends the period, even though a clock would run on."
        )


def _forward_equations(w: Writer, period: Period) -> Iterator[Equation]:
    chances = [w.derivation.definitions.presence(period, k) for k in range(len(period.substates))]
    for k, chance in enumerate(chances):
        gains = [product(e.move.weight, chances[e.substate]) for e in period.links if e.to == k]
        change = sp.Add(*gains, product(sp.S.NegativeOne, period.outflows[k], chance))
        yield Equation(rf"\frac{{d}}{{d{w.t}}} {w.tex(chance)}", w.tex(w.short(change)))


def _presence(w: Writer) -> Iterator[Block]:
    """Kolmogorov's forward equations within each period whose paths are taken together."""
    periods = dict.fromkeys(
        q.period for q in w.quantities if q.period.lumped and q.period.substates[1:]
    )
    equations = (equation for period in periods for equation in _forward_equations(w, period))
    chance = w.letter("presence", "ik")
    yield from w.displayed(
        f"Let ${chance}({w.t})$ be the probability of being in ${w.letter('state', 'k')}$ at time "
        f"${w.t}$ with the clock started in ${w.letter('state', 'i')}$ not yet interrupted, were "
        f"that clock never to end. So ${chance}(0)$ is 1 if $k = i$ and 0 otherwise, and",
        equations,
    )


def _may_coincide(expr: Expr) -> bool:
    return any(power.exp.is_negative and subtracts(power.base) for power in expr.atoms(sp.Pow))


def probabilities(w: Writer) -> Iterator[Block]:
    definitions, quantities, s = w.derivation.definitions, w.family("probability"), w.s
    if not quantities:
        return
    yield Heading(prose("Transition probabilities"))
    yield paragraph(_meanings(w))
    yield from _cuts(w)
    rates = sorted(w.exit_rates.items(), key=lambda item: w.notation.glyphs[item[1].name].order)
    yield from w.displayed(
        "Name the total rates" if rates[1:] else "Name the total rate",
        (w.equation(name, rate) for rate, name in rates),
    )
    yield from _presence(w)
    yield from w.displayed(
        "The transition table gives", (w.differential(q, "kernel") for q in quantities)
    )
    transform = f"{w.letter('density', 'ij', '*')}({s})"
    lead = f"Their transforms are ${transform} = {w.letter('kernel', 'ij', '**')}({s})$."
    for clock in list(w.model.clocks)[:1]:
        survival, density = (w.tex.law(clock, barred, 0) for barred in (True, False))
        lead += (
            " The transform of a survival function follows from its density's, as in "
            f"${survival}({s}) = [1 - {density}({s})]/{s}$."
        )
    yield from w.displayed(
        f"{lead} So",
        (
            w.definition(w.derivation.transforms.function(q), definitions.transform(q))
            for q in quantities
        ),
    )
    yield from w.displayed(
        f"The transition probabilities ${w.letter('probability', 'ij')} = "
        f"{w.letter('density', 'ij', '*')}(0)$ are",
        (w.definition(w.kernel.symbol(q), definitions.total(q)) for q in quantities),
    )
    if any(_may_coincide(definitions.total(q)) for q in w.quantities):
        yield paragraph(
            "Where a difference of rates in a denominator vanishes, here or below, the formula "
            "stands for its limit."
        )
    rows = [w.kernel.transitions(period) for period in _whole_rows(w)]
    yield from w.displayed(
        "They satisfy",
        (w.equation(sp.Add(*map(w.kernel.symbol, row)), sp.S.One) for row in rows if row[1:]),
    )


def _time_meanings(w: Writer) -> str:
    si, sk = (f"${w.letter('state', index)}$" for index in "ik")
    stay = w.letter("sojourn", "i")
    text = f"Let ${stay}$ be the mean stay in {si}, entered afresh, before any move"
    stays = w.family("sojourn")
    if any(quantity.via for quantity in stays):
        text += (
            f"; ${w.letter('sojourn', 'i', '(k)')}$ the mean time spent at the end of the path "
            f"from {si} that the superscript lists, counting 0 if that path is not taken"
        )
    if any(quantity.tilde for quantity in stays):
        text += (
            f"; ${w.letter('sojourn', 'ik', tilde=True)}$ the mean time spent in {sk} between a "
            f"fresh entry into {si} and the next regeneration point"
        )
    if w.family("length"):
        text += (
            f"; and ${w.letter('length', 'i')}$ the mean length of the period from a fresh entry "
            f"into {si} to the next regeneration point"
        )
    return text + ". Then"


def mean_times(w: Writer) -> Iterator[Block]:
    definitions, t = w.derivation.definitions, w.t
    times = w.family("sojourn") + w.family("length")
    if not times:
        return
    yield Heading(prose("Mean sojourn times"))
    yield from w.displayed(
        _time_meanings(w), (w.definition(w.kernel.symbol(q), definitions.total(q)) for q in times)
    )
    yield from w.displayed(
        f"The contribution of each transition is ${w.letter('moment', 'ij')} = "
        rf"\int_{{0}}^{{\infty}}{t}\,d {w.letter('kernel', 'ij')}({t})$, so",
        (
            w.definition(w.kernel.symbol(q, "moment"), definitions.moment(q))
            for q in w.family("probability")
        ),
    )
    sums = []
    for period in _whole_rows(w):
        moments = (w.kernel.symbol(q, "moment") for q in w.kernel.transitions(period))
        first = period is w.kernel.first_moves(period.start)
        whole = w.kernel.stay(period, 0) if first else w.kernel.length(period)
        sums.append((add(*moments), whole))
    yield from w.steps("The contributions add up to the mean times:", sums)
