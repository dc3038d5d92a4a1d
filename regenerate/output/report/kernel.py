"""Transition probabilities and mean times, under arbitrary laws."""

from collections.abc import Iterator
from functools import partial

import sympy as sp
from sympy import Expr

from regenerate.algebra.canonical import add, product
from regenerate.algebra.expressions import subtracts
from regenerate.output.document import Block, Equation, Heading, listing, paragraph, prose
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
    if any(quantity.label for quantity in probabilities):
        text += " A superscript $[r]$ sets apart the moves that start every clock afresh."
    return text


def _overlaps(w: Writer) -> Iterator[Block]:
    periods = (part.period for q in w.quantities for part in w.kernel.parts(q))
    if period := next((period for period in periods if period.overlaps), None):
        clock = period.clocks[0]
        yield paragraph(
            f"The clocks {listing(map(w.name, period.clocks))} start together in "
            f"${w.state(period.start)}$, and one can run on after another has ended. The period "
            "then lasts for as long as any of them keeps its age. Without its bar, a survival "
            f"function stands for the distribution function, as in ${w.tex.distribution(clock)}"
            f"({w.t}) = 1 - {w.tex.law(clock, True, None)}({w.t})$."
        )


def _holds(w: Writer) -> Iterator[Block]:
    held = [q for q in w.family("probability") if q.period.holds]
    if not held:
        return
    s, starts = w.s, {q.period.start for q in held}
    text = (
        f"In the period from {w.one_of(starts)}, a clock can be held. Measured by that clock's "
        "age, an excursion in which it is held takes no time, and is one jump. The excursion is "
        "itself made of periods, each with the symbols of its first state. If it returns with the "
        f"transform $r({s})$, a rate $x$ of interruptions turns ${s}$ into ${s} + x[1 - r({s})]$ "
        "in the clock's transform. So these periods are given by their transforms, and not in time."
    )
    if any(w.derivation.definitions.transform(q) is None for q in held):
        text += " Those that are too long to print are left out, since the limits do not need them."
    if w.kernel.excursions:
        text += (
            f" Each ${w.letter('excursion', 'k')}$ is the probability of an excursion's outcome, "
            "or a mean total over an excursion."
        )
    yield paragraph(text)


def _cuts(w: Writer) -> Iterator[Block]:
    for mark, states in enumerate(w.kernel.cuts, 1):
        yield paragraph(
            f"A superscript $[{mark}]$ marks a quantity for which an entry into "
            f"{w.one_of(states)} ends the period, even though a clock would run on."
        )


def _forward_equations(w: Writer, period: Period) -> Iterator[Equation]:
    chances = [w.derivation.definitions.presence(period, k) for k in range(len(period.substates))]
    for k, chance in enumerate(chances):
        flux = partial(w.derivation.definitions.flux, period)
        gains = [product(flux(e), chances[e.substate]) for e in period.links if e.to == k]
        change = sp.Add(*gains, product(sp.S.NegativeOne, period.outflows[k], chance))
        yield Equation(rf"\frac{{d}}{{d{w.t}}} {w.tex(chance)}", w.tex(w.short(change)))


def _presence(w: Writer) -> Iterator[Block]:
    """Kolmogorov's forward equations within each period whose paths are taken together."""
    every = dict.fromkeys(part.period for q in w.quantities for part in w.kernel.parts(q))
    periods = [period for period in every if period.lumped and period.substates[1:]]
    notes = [
        " Here the clocks are those that still run in that state."
        * any(p.overlaps for p in periods),
        f" Where a clock can be held, ${w.t}$ is its age." * any(p.holds for p in periods),
        " A letter above tells apart the clocks that a state may draw."
        * any(path[-1] in w.model.draws for period in periods for path in period.substates),
    ]
    equations = (equation for period in periods for equation in _forward_equations(w, period))
    chance = w.letter("presence", "ik")
    yield from w.displayed(
        f"Let ${chance}({w.t})$ be the probability of being in ${w.letter('state', 'k')}$ at time "
        f"${w.t}$ with the clock started in ${w.letter('state', 'i')}$ not yet interrupted, were "
        f"that clock never to end.{''.join(notes)} So ${chance}(0)$ is 1 if $k = i$ and 0 "
        "otherwise, and",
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
    yield from _overlaps(w)
    yield from _holds(w)
    yield from _cuts(w)
    rates = sorted(w.exit_rates.items(), key=lambda item: w.notation.glyphs[item[1].name].order)
    yield from w.displayed(
        "Name the total rates" if rates[1:] else "Name the total rate",
        (w.equation(name, rate) for rate, name in rates),
    )
    yield from _presence(w)
    yield from w.displayed(
        "The transition table gives",
        (w.differential(q, "kernel") for q in quantities if not q.period.holds),
    )
    transform = f"{w.letter('density', 'ij', '*')}({s})"
    lead = f"Their transforms are ${transform} = {w.letter('kernel', 'ij', '**')}({s})$."
    for clock in list(w.model.clocks)[:1]:
        survival, density = (w.tex.law(clock, barred, 0) for barred in (True, False))
        lead += (
            " The transform of a survival function follows from its density's, as in "
            f"${survival}({s}) = [1 - {density}({s})]/{s}$."
        )
    transforms = ((q, definitions.transform(q)) for q in quantities)
    function = w.derivation.transforms.function
    yield from w.displayed(
        f"{lead} So",
        (w.definition(function(q), form) for q, form in transforms if form is not None),
    )
    yield from w.defined(
        f"The transition probabilities ${w.letter('probability', 'ij')} = "
        f"{w.letter('density', 'ij', '*')}(0)$ are",
        quantities,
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
    yield from w.defined(_time_meanings(w), times)
    yield from w.displayed(
        f"The contribution of each transition is ${w.letter('moment', 'ij')} = "
        rf"\int_{{0}}^{{\infty}}{t}\,d {w.letter('kernel', 'ij')}({t})$, so",
        (
            w.definition(w.kernel.symbol(q, "moment"), definitions.moment(q))
            for q in w.family("probability")
            if not q.period.holds
        ),
    )
    sums = []
    for period in (period for period in _whole_rows(w) if not period.holds):
        moments = (w.kernel.symbol(q, "moment") for q in w.kernel.transitions(period))
        first = period is w.kernel.first_moves(period.start)
        whole = w.kernel.stay(period, 0) if first else w.kernel.length(period)
        sums.append((add(*moments), whole))
    yield from w.steps("The contributions add up to the mean times:", sums)
