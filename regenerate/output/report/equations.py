"""One measure's renewal equations, in time and transformed."""

from collections.abc import Iterator
from itertools import chain

from regenerate.model.measures import (
    Kind,
)
from regenerate.model.moves import Events
from regenerate.output.document import (
    Block,
    Equation,
    listing,
)
from regenerate.output.report.writer import Writer
from regenerate.output.tex.formulas import glyph_tex
from regenerate.symbolic.general.kernel import Quantity
from regenerate.symbolic.general.renewal import Equations as System
from regenerate.symbolic.notation.symbols import Glyph


class Unknowns:
    """One measure. Its unknown functions have one letter, indexed by the state at time 0."""

    def __init__(self, w: Writer, system: System) -> None:
        self.w, self.system, self.measure = w, system, system.measure
        self.stars = "**" if self.measure.is_cumulative else "*"
        self.kind = self.measure.kind
        glyph = w.notation.glyphs[self.measure.name]
        stems = [
            w.notation.glyphs[n].stem
            for n in (*w.model.parameters, *w.model.clocks, *w.model.measures)
        ]
        if self.kind is Kind.TIME_TO:
            self.stem = w.notation.letters["passage"]
        elif (
            glyph.subscript == str(w.model.start)
            and stems.count(glyph.stem) == 1
            and glyph.stem not in w.notation.letters.values()
        ):
            self.stem = glyph.stem  # As in the papers, where A_0 is the limit of A_0(t).
        elif self.kind is Kind.COUNT:
            self.stem = w.notation.spare("V R H")
        else:
            self.stem = w.notation.spare("A W H" if self.measure.name == "availability" else "W H")

    def in_time(self, index: object) -> str:
        return f"{glyph_tex(Glyph(self.stem, str(index)))}({self.w.t})"

    def transformed(self, index: object) -> str:
        return f"{glyph_tex(Glyph(self.stem, str(index), self.stars))}({self.w.s})"

    def _events(self, events: Events) -> str:
        w = self.w
        kinds = [f"the completions of the clock ${w.name(clock)}$" for clock in events.clocks]
        if events.clocks[1:]:
            kinds = [f"the completions of the clocks {listing(map(w.name, events.clocks))}"]
        kinds += [
            f"the moves from {w.one_of(sources)} to {w.one_of(targets)}"
            for sources, targets in events.crossings
            if sources and targets
        ]
        return ", and ".join(kinds) or "none"

    def meaning(self) -> str:
        w, measure, t = self.w, self.measure, self.w.t
        si = f"${w.letter('state', 'i')}$"
        text = f"Let ${self.in_time('i')}$ be "
        if self.kind is Kind.TIME_TO:
            return text + (
                f"the distribution function of the time from a fresh entry into {si} to the first "
                f"entry into {w.one_of(measure.absorbing)}. Then"
            )
        if self.kind is Kind.TIME_IN:
            return text + (
                f"the probability of being in {w.one_of(measure.states)} at time ${t}$ after "
                f"a fresh entry into {si}, and ${w.letter('occupancy', 'i')}({t})$ the probability "
                "of being there with no regeneration point since. Then"
            )
        text = f"The events counted are {self._events(measure.impulses[0][0])}. {text}"
        text += f"their mean number up to time ${t}$ after a fresh entry into {si}"
        if self._own("events"):
            text += (
                f". Of these, a mean number ${w.letter('tally', 'i')}({t})$ falls in the first "
                f"period, and ${w.letter('events', 'i')}$ is its limit"
            )
            if label := self._own("events")[0].label:
                text += f"; the superscript $[{label}]$ marks them as this measure's"
        return text + ". Then"

    def _own(self, family: str) -> list[Quantity]:
        return [q for row in self.system.free.values() for q in row if q.family == family]

    def equations(self) -> Iterator[Equation]:
        w, t = self.w, self.w.t
        for i, row in self.system.rows.items():
            free = self.system.free[i]
            names = {"probability": "kernel", "events": "tally"}
            terms = [f"{w.symbol(q, names.get(q.family, ''))}({t})" for q in free if q not in row]
            for q in row:
                unknown = self.in_time(q.target)
                if self.kind is Kind.TIME_IN:
                    terms.append(rf"{w.symbol(q, 'density')}({t}) \rgconv {unknown}")
                elif q.target not in self.system.rows:
                    terms.append(f"{w.symbol(q, 'kernel')}({t})")
                else:
                    unknown = f"[1 + {unknown}]" if q in free else unknown
                    terms.append(rf"{w.symbol(q, 'kernel')}({t}) \rgstieltjes {unknown}")
            yield Equation(self.in_time(i), " + ".join(terms) or "0")

    def transformed_equations(self) -> Iterator[Equation]:
        w, function = self.w, self.w.derivation.transforms.function
        for i, row in self.system.rows.items():
            terms = [w.tex(function(q)) for q in self.system.free[i]]
            terms += [
                f"{w.tex(function(q))} {self.transformed(q.target)}"
                for q in row
                if q.target in self.system.rows
            ]
            yield Equation(self.transformed(i), " + ".join(terms) or "0")

    def free_terms(self) -> Iterator[Block]:
        w, t, definitions = self.w, self.w.t, self.w.derivation.definitions
        stays, events = self._own("occupancy"), self._own("events")
        function = w.derivation.transforms.function
        equations = chain(
            (
                Equation(f"{w.symbol(q)}({t})", w.tex(w.short(definitions.density(q))))
                for q in stays
            ),
            (w.differential(q, "tally") for q in events),
            (w.definition(function(q), definitions.transform(q)) for q in stays + events),
            (w.definition(w.kernel.symbol(q), definitions.total(q)) for q in events),
        )
        yield from w.displayed("Here", equations)

    def limit(self) -> str:
        s, start = self.w.s, self.transformed(self.w.model.start)
        body = rf"\frac{{1 - {start}}}{{{s}}}" if self.kind is Kind.TIME_TO else f"{s} {start}"
        return rf"\lim_{{{s}\to0}}{body}"
