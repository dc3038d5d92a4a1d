"""Each measure from its equations, through N(s)/D(s), to its limit N/D."""

from collections.abc import Iterator

from regenerate.algebra.expressions import Step, in_order
from regenerate.model.moves import START
from regenerate.model.names import STANDARD
from regenerate.output.abridging import PAGES, UNLIMITED
from regenerate.output.document import Block, Equation, Heading, Span, paragraph, prose
from regenerate.output.report.equations import Unknowns
from regenerate.output.report.writer import Writer
from regenerate.output.wording import FractionNames, title
from regenerate.symbolic.general.renewal import Equations as System


def _method(w: Writer) -> str:
    s = w.s
    return (
        "Each measure has one renewal equation for each regenerative state. Their transform is a "
        f"linear system, which Cramer's rule solves. The limit as ${s}\\to0$ then follows from "
        f"${w.letter('density', 'ij', '*')}({s}) = {w.letter('probability', 'ij')} - "
        f"{w.letter('moment', 'ij')} {s} + o({s})$ and the sums above; probabilities equal to 1 "
        "are left out. The results hold where every move in the table is possible and every mean "
        "time is finite. Each subsection defines its own functions of time."
    )


class _Chapter:
    def __init__(self, w: Writer) -> None:
        self.w = w
        self.of_s, self.at_zero = FractionNames(w.derivation), FractionNames(w.derivation)
        self.kinds_shown: set[object] = set()

    def blocks(self) -> Iterator[Block]:
        w = self.w
        yield Heading(prose("Measures of system effectiveness"))
        yield paragraph(_method(w))
        for name, measure in w.model.measures.items():
            named = name in title(measure).lower().split()[:1] or (
                name in STANDARD and measure.about
            )
            symbol = "" if named else f", ${w.name(name)}$"
            yield Heading(prose(Span(title(measure)), symbol), level=2)
            if name in w.model.formulas:
                definition = Equation(w.name(name), w.tex(w.model.formulas[name]))
                yield from w.displayed("By definition,", [definition], numbered=True)
            elif any(w.derivation.equations[name].free.values()):
                yield from self.derivation(w.derivation.equations[name])
            else:
                yield from self.constant(w.derivation.equations[name])

    def constant(self, system: System) -> Iterator[Block]:
        """A measure that is 0 or infinite for a reason that needs no equations."""
        w, name = self.w, system.measure.name
        limit = w.derivation.limits[name]
        reason = Unknowns(w, system).why_constant(limit)
        value = r"\infty" if limit.D == 0 else w.tex(limit.N / limit.D)
        equation = Equation(w.name(name), value)
        yield from w.displayed(prose(w.reason(reason), " So"), [equation], numbered=True)

    def derivation(self, system: System) -> Iterator[Block]:
        unknowns, size = Unknowns(self.w, system), len(system.rows)
        yield from self.w.displayed(
            unknowns.meaning(), unknowns.equations(), numbered=True, of=size
        )
        yield from unknowns.free_terms()
        yield from self.solution(unknowns)
        infinite = self.w.derivation.limits[system.measure.name].D == 0
        yield from self.constant(system) if infinite else self.limit(unknowns)

    def solution(self, unknowns: Unknowns) -> Iterator[Block]:
        w, measure = self.w, unknowns.measure
        lead = "Transformed and solved, the equations give"
        if unknowns.form not in self.kinds_shown:
            self.kinds_shown.add(unknowns.form)
            kind = "Laplace" if unknowns.stars == "*" else "Laplace–Stieltjes"
            yield from w.displayed(
                f"The {kind} transform of the equations is",
                unknowns.transformed_equations(),
                numbered=True,
                of=len(unknowns.system.rows),
            )
            lead = "Its solution is"
        start = unknowns.from_start
        if w.model.start == START:
            yield from w.displayed("From the random start,", [unknowns.mixture()])
            lead = "Solved, the equations give"
        solution = w.derivation.transforms.solutions.get(measure.name)
        if solution is None:
            yield paragraph(
                f"The determinants of ${start}$ are too long to print, "
                "and the limit does not need them."
            )
            return
        top, bottom, steps = self.of_s.define(measure.name, solution.N, solution.D)
        parts = [Equation(f"{w.tex(name)}({w.s})", w.tex(value)) for name, value in steps]
        yield from w.displayed(
            f"{lead} ${start} = {w.tex(top)}({w.s})/{w.tex(bottom)}({w.s})$, where",
            [*parts, *(w.equation(*step) for step in w.new_steps(solution.steps))],
            numbered=True,
            room=PAGES,
        )

    def limit(self, unknowns: Unknowns) -> Iterator[Block]:
        w, name = self.w, unknowns.measure.name
        limit = w.derivation.limits[name]
        lead, taken = unknowns.limit()
        fraction, parts = "1", list[Step]()
        if (limit.N, limit.D) != (1, 1):
            top, bottom, parts = self.at_zero.define(name, limit.N, limit.D)
            fraction = rf"\frac{{{w.tex(top)}}}{{{w.tex(bottom)}}}"
        result = Equation(w.name(name), f"{taken} = {fraction}")
        yield from w.displayed(
            prose(w.reason(limit.reason), " Hence") if limit.reason else lead,
            [result, *(w.equation(*part) for part in parts)],
            numbered=True,
            room=UNLIMITED,
        )
        steps = w.new_steps(in_order([limit.N, limit.D], w.derivation.steps))
        yield from w.steps("The abbreviations are" if steps[1:] else "The abbreviation is", steps)


def measures(w: Writer) -> Iterator[Block]:
    return _Chapter(w).blocks()
