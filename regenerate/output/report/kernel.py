"""Transition probabilities and mean times, under arbitrary laws."""

from collections.abc import Callable, Iterator
from functools import partial

import sympy as sp
from sympy import Expr

from regenerate.algebra.canonical import add, product
from regenerate.algebra.expressions import subtracts
from regenerate.output.document import Block, Equation, Heading, listing, paragraph, prose
from regenerate.output.report.writer import Writer
from regenerate.process.periods import Period
from regenerate.symbolic.general.kernel import Row
from regenerate.symbolic.general.quantities import Quantity


def _whole_rows(w: Writer) -> dict[Row, Callable[[], Expr]]:
    """The sets of transitions that sum to 1 and are all in the report, each with its mean time."""
    kernel, whole = w.kernel, w.derivation
    rows: dict[Row, Callable[[], Expr]] = {}
    for state in sorted(w.model.reachable) if w.is_full else ():
        period = kernel.first_moves(state)
        rows[kernel.transitions(period)] = partial(kernel.stay, period, 0)
    for system in (whole.equations[name] for name in w.leading if whole.limits[name].D != 0):
        for state, row in system.rows.items():
            rows.setdefault(row, partial(system.kernel.length, system.periods[state]))
    return dict(
        sorted((item for item in rows.items() if item[0]), key=lambda item: item[0][0].indices[0])
    )


def _meanings(w: Writer) -> str:
    si, sj, sk = (f"${w.letter('state', index)}$" for index in "ijk")
    text = (
        f"Let the system enter {si} at a regeneration point, at time 0. Then "
        f"${w.letter('kernel', 'ij')}({w.t})$ is the probability that its first transition comes "
        f"by time ${w.t}$ and leads to {sj}, and ${w.letter('density', 'ij')}({w.t})$ is the "
        "density."
    )
    probabilities = w.family("probability")
    if any(quantity.via for quantity in probabilities):
        text += (
            f" Likewise ${w.letter('kernel', 'ij', '(k)')}({w.t})$ is for the path from {si} "
            f"through {sk} to {sj}, and a longer path lists all the states that it passes."
        )
    if any(quantity.folded for quantity in probabilities):
        folded = w.derivation.folding.states
        verb, they = ("are", "they need") if len(folded) > 1 else ("is", "it needs")
        text += (
            f" Paths also run on through {w.states(folded)}, which {verb} regenerative but entered "
            f"only while the system is down. So {they} no equation, and in the long run an entry "
            "there is not counted as a regeneration point."
        )
    if w.is_full and not set(w.model.reachable).issubset(w.kernel.regenerative):
        text += (
            " A transition from a state that is not regenerative, and later its mean time, is "
            "given as if all its times started on entry."
        )
    if any(quantity.tilde for quantity in w.quantities):
        text += (
            f" A tilde takes all paths together: ${w.letter('kernel', 'ij', tilde=True)}({w.t})$ "
            f"is the probability that the next regeneration point comes by time ${w.t}$ and is "
            f"in {sj}."
        )
    if any(quantity.label for quantity in probabilities):
        text += " A superscript $[r]$ sets apart the transitions after which all times start anew."
    return text


def _overlaps(w: Writer) -> Iterator[str]:
    periods = (part.period for q in w.quantities for part in w.kernel.parts(q))
    if period := next((period for period in periods if period.overlaps), None):
        clock = period.clocks[0]
        yield (
            f"The times of {listing(map(w.name, period.clocks))} start together in "
            f"${w.state(period.start)}$, and one can continue after another has ended. There is no "
            "regeneration point while any of them continues. Without its bar, a survival function "
            f"stands for the distribution function, as in ${w.tex.distribution(clock)}({w.t}) = 1 "
            f"- {w.tex.law(clock, True, None)}({w.t})$."
        )


def _holds(w: Writer) -> Iterator[str]:
    held = [q for q in w.family("probability") if q.period.holds]
    if not held:
        return
    yield (
        f"After a regeneration point in {w.one_of({q.period.start for q in held})}, a time can be "
        "suspended. Measured by the part of it that has elapsed, each interruption is "
        "instantaneous. Its outcome and its length follow from the probabilities and mean times of "
        "the states that it passes, so these transitions are given by their transforms."
    )
    if any(w.transform(q) is None for q in held):
        yield "Where a transform is too long to print, only its limit is given."
    if w.kernel.excursions:
        yield (
            f"Each ${w.letter('excursion', 'k')}$ is the probability of an interruption's outcome, "
            "or a mean total over an interruption."
        )


def _cuts(w: Writer) -> Iterator[str]:
    marks = {quantity.cut for quantity in w.quantities}
    for mark, states in enumerate(w.kernel.cuts, 1):
        if mark in marks or any(q.period.lumped and q.period.cut == states for q in w.quantities):
            yield (
                f"A superscript $[{mark}]$ marks a quantity for which an entry into "
                f"{w.one_of(states)} counts as a regeneration point."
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
        f" Where one can be suspended, ${w.t}$ is its elapsed part."
        * any(p.holds for p in periods),
        " A letter above tells apart the times that may be chosen on entry."
        * any(path[-1] in w.model.draws for period in periods for path in period.substates),
    ]
    equations = (equation for period in periods for equation in _forward_equations(w, period))
    chance = w.letter("presence", "ik")
    yield from w.displayed(
        f"Let ${chance}({w.t})$ be the probability of being in ${w.letter('state', 'k')}$ at time "
        f"${w.t}$ with no regeneration point since ${w.letter('state', 'i')}$, given that the "
        f"general times in progress there last that long.{''.join(notes)} So ${chance}(0)$ is 1 if "
        "$k = i$ and 0 otherwise, and",
        equations,
    )


def _may_coincide(expr: Expr) -> bool:
    return any(power.exp.is_negative and subtracts(power.base) for power in expr.atoms(sp.Pow))


def _is_bare_integral(w: Writer, quantity: Quantity) -> bool:
    if not (quantity.tilde and w.is_whole) or quantity.period.holds:
        return False
    return isinstance(w.derivation.definitions.total(quantity), sp.Integral)


def probabilities(w: Writer) -> Iterator[Block]:
    definitions, quantities, s = w.derivation.definitions, w.family("probability"), w.s
    if not quantities:
        return
    yield Heading(prose("Transition probabilities"))
    yield paragraph(" ".join([_meanings(w), *_overlaps(w), *_holds(w), *_cuts(w)]))
    rates = sorted(w.exit_rates.items(), key=lambda item: w.notation.glyphs[item[1].name].order)
    yield from w.displayed(
        "The total rates are" if rates[1:] else "The total rate is",
        (w.equation(name, rate) for rate, name in rates),
    )
    yield from _presence(w)
    yield from w.displayed(
        "The transitions give",
        (w.differential(q, "kernel") for q in quantities if not q.period.holds),
    )
    transform = f"{w.letter('density', 'ij', '*')}({s})"
    lead = f"Their transforms are ${transform} = {w.letter('kernel', 'ij', '**')}({s})$."
    for clock in list(w.model.clocks)[: w.is_full or bool(w.model.held)]:
        survival, density = (w.tex.law(clock, barred, 0) for barred in (True, False))
        lead += (
            " The transform of a survival function follows from its density's, as in "
            f"${survival}({s}) = [1 - {density}({s})]/{s}$."
        )
    transforms = ((q, w.transform(q)) for q in quantities if w.is_full or q.period.holds)
    function = w.derivation.transforms.function
    yield from w.displayed(
        f"{lead} So",
        (w.definition(function(q), form) for q, form in transforms if form is not None),
    )
    general = f"{w.letter('probability', 'ij')} = {w.letter('density', 'ij', '*')}(0)"
    # Such a one only repeats its dQ under the sign of an integral.
    plain = [] if w.is_full else [q for q in quantities if _is_bare_integral(w, q)]
    if plain:
        chance, kernel = (w.letter(f, "ij", tilde=True) for f in ("probability", "kernel"))
        rule = rf"${chance} = \int_{{0}}^{{\infty}}d {kernel}({w.t})$"
        lead = f"The transition probabilities are ${general}$. With a tilde, they are {rule}"
        rest = [q for q in quantities if q not in plain]
        yield from w.defined(f"{lead}. The rest are", rest) if rest else [paragraph(f"{lead}.")]
    else:
        yield from w.defined(f"The transition probabilities ${general}$ are", quantities)
    if any(_may_coincide(definitions.total(q)) for q in w.quantities):
        yield paragraph(
            "Where a difference of rates in a denominator vanishes, here or below, the formula "
            "stands for its limit."
        )
    rows = _whole_rows(w)
    yield from w.displayed(
        "They satisfy",
        (w.equation(sp.Add(*map(w.kernel.symbol, row)), sp.S.One) for row in rows if row[1:]),
    )


def _time_meanings(w: Writer) -> str:
    si, sk = (f"${w.letter('state', index)}$" for index in "ik")
    stays, stay = w.family("sojourn"), w.letter("sojourn", "i")
    parts = [f"Let ${stay}$ be the mean sojourn time in {si} after a regeneration point there"]
    if any(quantity.via for quantity in stays):
        parts.append(
            f"${w.letter('sojourn', 'i', '(k)')}$ the mean time spent at the end of the path from "
            f"{si} to {sk}, counting 0 if that path is not taken"
        )
    if any(quantity.tilde for quantity in stays):
        parts.append(
            f"${w.letter('sojourn', 'ik', tilde=True)}$ the mean time spent in {sk} between a "
            f"regeneration point in {si} and the next"
        )
    if w.family("length"):
        length = w.letter("length", "i")
        parts.append(f"and ${length}$ the mean time from a regeneration point in {si} to the next")
    return ("; " if parts[2:] else ", ").join(parts) + ". Then"


def _equal_means(w: Writer) -> Iterator[str]:
    shown = set(map(w.kernel.symbol, w.quantities))
    for mean, own in w.kernel.equal_means.items():
        if mean in shown:
            times = listing(map(w.name, next(iter(own))[1]))
            yield (
                f"Since ${w.tex(mean)}$ is the mean of {times}, it also stands for the length of "
                f"that time when it starts in {w.one_of({state for state, _ in own})}."
            )


def mean_times(w: Writer) -> Iterator[Block]:
    definitions, t = w.derivation.definitions, w.t
    times = w.family("sojourn") + w.family("length")
    if not times:
        return
    yield Heading(prose("Mean sojourn times"))
    yield from w.defined(_time_meanings(w), times)
    lead = " ".join(
        [
            *_equal_means(w),
            f"The contribution of each transition is ${w.letter('moment', 'ij')} = "
            rf"\int_{{0}}^{{\infty}}{t}\,d {w.letter('kernel', 'ij')}({t})$",
        ]
    )
    if not w.is_full:
        yield paragraph(
            f"{lead}. Over a set of transitions whose probabilities sum to 1, the contributions "
            "add up to the mean time until one of those transitions is complete."
        )
        return
    yield from w.displayed(
        f"{lead}, so",
        (
            w.definition(w.kernel.symbol(q, "moment"), definitions.moment(q))
            for q in w.family("probability")
            if not q.period.holds
        ),
    )
    shown = set(map(w.kernel.symbol, w.quantities))
    sums = [
        (add(*(w.kernel.symbol(q, "moment") for q in row)), total)
        for row, mean in _whole_rows(w).items()
        if not row[0].period.holds and (total := mean()).free_symbols <= shown
    ]
    yield from w.steps("The contributions add up to the mean times:", sums)
