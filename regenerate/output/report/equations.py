"""One measure's renewal equations, in time and transformed."""

from collections.abc import Iterable, Iterator
from itertools import chain

from sympy import Expr

from regenerate.model.measures import (
    Kind,
)
from regenerate.model.moves import START, MoveSet
from regenerate.output.document import (
    Block,
    Equation,
    listing,
    paragraph,
)
from regenerate.output.report.writer import MOST_LINES, Writer
from regenerate.output.tex.formulas import glyph_tex
from regenerate.output.tex.widths import math_width
from regenerate.symbolic.general.limits import Limit, why_zero
from regenerate.symbolic.general.quantities import Quantity
from regenerate.symbolic.general.renewal import Equations as System
from regenerate.symbolic.general.renewal import on_entry
from regenerate.symbolic.notation.symbols import Glyph


def _sum(terms: list[str]) -> str:
    return " + ".join(terms).replace(" + -", " - ") or "0"


def _series(phrases: Iterable[str]) -> str:
    *rest, last = phrases
    return f"{', '.join(rest)}, and {last}" if rest else last


def _is_indexed(glyph: Glyph) -> bool:
    """Whether a symbol could be taken for one state's member of its family, unlike A_d."""
    return not glyph.subscript.isalpha() or glyph.subscript in ("i", "j", "k")


class Unknowns:
    """A measure's unknown functions, which have one letter and are indexed by the first state."""

    def __init__(self, w: Writer, system: System) -> None:
        self.w, self.system, self.measure = w, system, system.measure
        self.stars = "**" if self.measure.is_cumulative else "*"
        self.kind, self.until = self.measure.kind, self.measure.until
        self.has_series = False
        self.form = self.kind, self.until is None
        """Measures of one form have their equations transformed alike."""
        every = w.notation.glyphs | w.notation.measure_glyphs
        glyphs = {name: every[name] for name in (*w.model.parameters, *w.model.clocks, *w.measures)}
        glyph, stems = glyphs[self.measure.name], [own.stem for own in glyphs.values()]
        rivals = [
            own if name in w.model.measures else Glyph(own.stem, "")
            for name, own in glyphs.items()
            if own.stem == glyph.stem and name != self.measure.name
        ]
        if self.kind is Kind.TIME_TO:
            self.stem = w.notation.letters["passage"]
        elif (
            w.model.start != START
            and glyph.subscript == w.model.label(w.model.start)
            and not any(_is_indexed(own) for own in rivals)
            and glyph.stem not in w.notation.letters.values()
        ):
            self.stem = glyph.stem  # As in the papers, where A_0 is the limit of A_0(t).
        elif self.kind is Kind.REACH:
            self.stem = w.notation.spare("psi Psi H", besides=stems)
        else:
            usual = "V R H" if self.measure.impulses else "W H"
            is_availability = self.measure.name == "availability"
            own = [stem for stem in stems if stem != glyph.stem or stems.count(stem) > 1]
            self.stem = w.notation.spare("A " * is_availability + usual, besides=own)

    def _glyph(self, index: int | str, stars: str = "") -> str:
        subscript = index if isinstance(index, str) else self.w.model.label(index)
        return glyph_tex(Glyph(self.stem, subscript, stars))

    def in_time(self, index: int | str) -> str:
        return f"{self._glyph(index)}({self.w.t})"

    def transformed(self, index: int | str) -> str:
        return f"{self._glyph(index, self.stars)}({self.w.s})"

    def _events(self, events: MoveSet) -> str:
        w = self.w
        kinds = [f"the completions of ${w.name(clock)}$" for clock in events.clocks]
        if events.clocks[1:]:
            kinds = [f"the completions of {listing(map(w.name, events.clocks))}"]
        crossings: dict[frozenset[int], set[int]] = {}
        for sources, targets in events.crossings:
            crossings.setdefault(frozenset(sources), set()).update(targets)
        kinds += [
            f"the transitions from {w.one_of(sources)} to {w.one_of(targets)}"
            for sources, targets in crossings.items()
            if sources and targets
        ]
        return ", and ".join(kinds) or "none"

    def _levels(self) -> str:
        levels: dict[Expr, list[int]] = {}
        for state in sorted(self.measure.states):
            levels.setdefault(self.measure.rate(state), []).append(state)
        w, items = self.w, levels.items()
        return _series(f"${w.tex.inline(rate)}$ in {w.states(own)}" for rate, own in items if rate)

    def _of_rates(self, si: str) -> str:
        w, t, until = self.w, self.w.t, self.until
        unknown, free = f"${self.in_time('i')}$", f"${w.letter('occupancy', 'i')}({t})$"
        if self.measure.is_weighted:
            ended = f", counting 0 once the system has entered {w.one_of(until)}" if until else ""
            return (
                f"A reward accrues at the rate {self._levels()}. Let {unknown} be its mean rate at "
                f"time ${t}$ after a regeneration point in {si}{ended}, and {free} the part of "
                "that mean with no regeneration point since. Then"
            )
        ended = f", with no entry into {w.one_of(until)} so far" if until else ""
        return (
            f"Let {unknown} be the probability of being in {w.one_of(self.measure.states)} at time "
            f"${t}$ after a regeneration point in {si}{ended}, and {free} the probability of being "
            "there with no regeneration point since. Then"
        )

    def _of_impulses(self, si: str) -> str:
        w, t, impulses = self.w, self.w.t, self.measure.impulses
        if self.measure.is_weighted:
            listed = _series(f"${w.tex.inline(x)}$ on {self._events(e)}" for e, x in impulses)
            text, what = f"Each event earns a reward: {listed}.", "the mean reward"
            part = "Of this, a mean"
        else:
            text, what = (
                f"The events counted are {self._events(impulses[0][0])}.",
                "their mean number",
            )
            part = "Of these, a mean number"
        text += f" Let ${self.in_time('i')}$ be {what} up to time ${t}$ "
        text += f"after a regeneration point in {si}"
        if self.until:
            text += f", counting nothing after the first entry into {w.one_of(self.until)}"
        if self._own("events"):
            text += (
                f". {part} ${w.letter('tally', 'i')}({t})$ comes by the next "
                f"regeneration point, and ${w.letter('events', 'i')}$ is its limit"
            )
            if label := self._own("events")[0].label:
                text += f"; the superscript $[{label}]$ marks them as this measure's"
        return text + ". Then"

    def definition(self) -> str:
        """What the measure is, for one whose equations are not written out."""
        w, measure = self.w, self.measure
        if self.kind is Kind.TIME_TO:
            return f"the mean time to the first entry into {w.one_of(measure.absorbing)}"
        if self.kind is Kind.REACH:
            ((_, goal),) = measure.impulses[0][0].crossings
            rivals = measure.absorbing - goal
            return f"the probability of entering {w.one_of(goal)}" + (
                f" before {w.one_of(rivals)}" if rivals else ""
            )
        if measure.impulses and measure.is_weighted:
            listed = _series(
                f"${w.tex.inline(x)}$ on {self._events(e)}" for e, x in measure.impulses
            )
            text = f"the mean reward of {listed},"
        elif measure.impulses:
            text = f"the mean number of {self._events(measure.impulses[0][0]).removeprefix('the ')}"
        elif measure.is_weighted:
            text = f"the mean reward at the rate {self._levels()},"
        elif self.until is None:
            return f"the fraction of time in {w.states(measure.states)}"
        else:
            text = f"the mean time in {w.states(measure.states)}"
        if self.until is None:
            return f"{text} per unit time"
        return (
            f"{text} up to the first entry into {w.one_of(self.until)}"
            if self.until
            else text.rstrip(",")
        )

    def meaning(self) -> str:
        w, si = self.w, f"${self.w.letter('state', 'i')}$"
        text, until = f"Let ${self.in_time('i')}$ be ", self.measure.absorbing
        if self.kind is Kind.TIME_TO:
            return text + (
                f"the distribution function of the time from a regeneration point in {si} to "
                f"the first entry into {w.one_of(until)}. Then"
            )
        if self.kind is Kind.REACH:
            ((_, goal),) = self.measure.impulses[0][0].crossings
            rivals = until - goal
            first = f", with no entry into {w.one_of(rivals)} before it" if rivals else ""
            return text + (
                f"the probability of an entry into {w.one_of(goal)} by time ${w.t}$ after a "
                f"regeneration point in {si}{first}. Then"
            )
        return self._of_impulses(si) if self.measure.impulses else self._of_rates(si)

    def _own(self, family: str) -> list[Quantity]:
        return [q for row in self.system.free.values() for q in row if q.family == family]

    def _times(self, weight: Expr, text: str) -> str:
        """A term of a sum. `_sum` turns "+ -" into "-"."""
        return {1: text, -1: f"-{text}"}.get(weight) or f"{self.w.tex.term(weight)} {text}"

    def equations(self) -> Iterator[Equation]:
        w, t = self.w, self.w.t
        for i, row in self.system.rows.items():
            free = self.system.free[i]
            names = {"probability": "kernel", "events": "tally"}
            terms = [
                self._times(weight, f"{w.symbol(q, names.get(q.family, ''))}({t})")
                for q, weight in free.items()
                if q not in row
            ]
            for q in row:
                unknown = self.in_time(q.target)
                if q.target not in self.system.rows:
                    if q in free:
                        terms.append(self._times(free[q], f"{w.symbol(q, 'kernel')}({t})"))
                elif not self.measure.is_cumulative:
                    terms.append(rf"{w.symbol(q, 'density')}({t}) \rgconv {unknown}")
                else:
                    unknown = f"[{w.tex.inline(free[q])} + {unknown}]" if q in free else unknown
                    terms.append(rf"{w.symbol(q, 'kernel')}({t}) \rgstieltjes {unknown}")
            is_long = not w.is_full and math_width(_sum(terms)) > MOST_LINES * w.room
            yield Equation(self.in_time(i), (is_long and self._as_series(i)) or _sum(terms))

    def _as_series(self, i: int) -> str | None:
        """A long equation as a sum over the next state, with all the paths to that together."""
        w, row, free = self.w, self.system.rows[i], self.system.free[i]
        marks = {q.cut if q.tilde else None for q in row}
        is_lumped = None not in marks and len(marks) == 1 and not any(q.label for q in row)
        is_plain = not self.measure.is_cumulative and self.measure.is_long_run and not any(marks)
        if not (is_plain or (is_lumped and self.kind is Kind.TIME_TO)):
            return None
        family, sign = ("density", "rgconv") if is_plain else ("kernel", "rgstieltjes")
        mark = f"[{row[0].cut}]" if row[0].cut else ""
        path = f"{w.letter(family, w.model.label(i) + ',j', mark, tilde=True)}({w.t})"
        terms = [self._times(x, f"{w.symbol(q)}({w.t})") for q, x in free.items() if q not in row]
        onward = {q.target for q in row if q.target in self.system.rows}
        ends = {q.target for q in row if q in free}
        if onward:
            terms.append(rf"\sum_{{j={w.indices(onward)}}}{path} \{sign} {self.in_time('j')}")
        if ends:
            terms.append(rf"\sum_{{j={w.indices(ends)}}}{path}")
        self.has_series = True
        return _sum(terms)

    def transformed_equations(self) -> Iterator[Equation]:
        w, function = self.w, self.w.derivation.transforms.function
        for i, row in self.system.rows.items():
            terms = [self._times(x, w.tex(function(q))) for q, x in self.system.free[i].items()]
            terms += [
                f"{w.tex(function(q))} {self.transformed(q.target)}"
                for q in row
                if q.target in self.system.rows
            ]
            yield Equation(self.transformed(i), _sum(terms))

    @property
    def from_start(self) -> str:
        """The transform that the measure is a limit of."""
        return self.transformed("start" if self.w.model.start == START else self.w.model.start)

    def mixture(self) -> Equation:
        """The transform from a random start, as the mean over the first states."""
        model = self.w.model
        firsts = (i for i in model.initial if i in self.system.rows)
        terms = [self._times(model.initial[i], self.transformed(i)) for i in firsts]
        if earned := on_entry(model, self.measure.renewal_reward):
            terms.append(self.w.tex(earned))
        return Equation(self.from_start, _sum(terms))

    def free_terms(self) -> Iterator[Block]:
        w, t, definitions = self.w, self.w.t, self.w.derivation.definitions
        stays, events = self._own("occupancy"), self._own("events")
        function = w.derivation.transforms.function
        inner = {period for q in events for period in q.period.inner}
        within = [q for q in w.family("events") if q.period in inner and q.label == events[0].label]
        totals = {q: definitions.total(q) for q in (*events, *within)}
        transforms = ((q, w.transform(q)) for q in stays + events if w.is_full or q.period.holds)
        equations = chain(
            (
                Equation(f"{w.symbol(q)}({t})", w.tex(w.short(definitions.density(q))))
                for q in stays
                if not q.period.holds
            ),
            (w.differential(q, "tally") for q in events if not q.period.holds),
            (w.definition(function(q), form) for q, form in transforms if form is not None),
            (w.definition(w.kernel.symbol(q), total) for q, total in totals.items()),
        )
        paths = " a tilde takes all the paths to a state together, and" * self.has_series
        yield from w.displayed(f"Here{paths}", equations)
        yield from w.excursions(totals.values())
        held = (q for q in stays if q.period.holds and w.transform(q) is None)
        if unwritten := [f"{w.symbol(q)}({t})" for q in held]:
            yield paragraph(
                f"Because a time can be suspended, there is no short formula for "
                f"{listing(unwritten, 'or')}. The limit needs only the mean times above."
            )

    def event_means(self) -> Iterator[Block]:
        """The mean numbers of events that a limit uses, where the equations are not written out."""
        w, label = self.w, next((q.label for q in self._own("events")), None)
        events = [quantity for quantity in w.family("events") if quantity.label == label]
        what = "reward" if self.measure.is_weighted else "number of these events"
        symbol = w.letter("events", "i", f"[{label}]" if label else "")
        yield from w.defined(
            f"Here ${symbol}$ is the mean {what} from a regeneration point in "
            f"${w.letter('state', 'i')}$ to the next:",
            events,
        )

    def limit(self) -> tuple[str, str]:
        """The words that lead to the measure's limit, and that limit."""
        s, start = self.w.s, self.from_start
        if self.kind is Kind.TIME_TO:
            lead, body = "The mean time is", rf"\frac{{1 - {start}}}{{{s}}}"
        elif self.until is None:
            lead, body = "In the long run,", f"{s} {start}"
        else:
            lead = "The probability is" if self.kind is Kind.REACH else "The mean total is"
            body = start
        return lead, rf"\lim_{{{s}\to0}}{body}"

    def why_constant(self, limit: Limit) -> str:
        """Why the measure is infinite, or has a value that needs no equations."""
        return why_zero(self.measure) if self.until is None else limit.reason
