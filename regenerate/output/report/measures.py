"""Each measure from its equations, through N(s)/D(s), to its limit N/D."""

from collections.abc import Iterator
from itertools import starmap

from sympy import Dummy

from regenerate.algebra.expressions import Step, in_order
from regenerate.model.moves import START
from regenerate.model.names import STANDARD
from regenerate.output.abridging import PAGES, UNLIMITED
from regenerate.output.document import Block, Equation, Heading, Prose, Span, paragraph, prose
from regenerate.output.report.equations import Unknowns
from regenerate.output.report.matrices import Matrices
from regenerate.output.report.writer import Writer
from regenerate.output.tex.widths import math_width
from regenerate.output.wording import FractionNames, capitalised, title
from regenerate.symbolic.general.renewal import Equations as System

# The transformed equations only repeat those in time, so a longer list is left to the full report.
MOST_TRANSFORMED = 3


def _method(w: Writer) -> str:
    s = w.s
    return (
        "Each measure satisfies renewal equations at the regeneration points. Their transform is a "
        f"linear system, which Cramer's rule solves. The limit as ${s}\\to0$ then follows from "
        f"${w.letter('density', 'ij', '*')}({s}) = {w.letter('probability', 'ij')} - "
        f"{w.letter('moment', 'ij')} {s} + o({s})$ and the sums above; probabilities equal to 1 "
        "are left out. The results hold where every transition is possible and every mean time is "
        "finite."
    ) + " Each subsection defines its own functions of time." * w.is_full


def _repeats(w: Writer, systems: list[System]) -> str:
    """What is the same for the measures whose equations are not written out."""
    sentences = []
    if any(system.measure.is_long_run for system in systems):
        sentences.append(
            "Every measure of the long run has equations of the form above, and so the same "
            "denominator. Only the free terms change, and a number of events takes Stieltjes "
            "convolutions. In its numerator, each state's coefficient multiplies the mean time or "
            "number that the measure counts from there to the next regeneration point."
        )
    if not all(system.measure.is_long_run for system in systems):
        sentences.append(
            "A total up to an entry has such equations too, in which that entry ends every path. "
            "Cramer's rule at $" + w.s + " = 0$ gives it."
        )
    return " ".join(sentences)


class _Chapter:
    def __init__(self, w: Writer) -> None:
        self.w = w
        self.of_s, self.at_zero = FractionNames(w.derivation), FractionNames(w.derivation)
        self.kinds_shown: set[object] = set()

    def blocks(self) -> Iterator[Block]:
        w = self.w
        yield Heading(prose("Measures of system effectiveness"))
        yield paragraph(_method(w))
        later = [name for name in w.measures if not (w.is_full or name in w.leading)]
        for name, measure in w.measures.items():
            if name in later:
                continue
            is_named = name in STANDARD and measure.about and name not in w.notation.measure_glyphs
            yield Heading(
                prose(Span(title(measure)), "" if is_named else f", ${w.name(name)}$"), level=2
            )
            if name in w.model.formulas:
                definition = Equation(w.name(name), w.tex(w.model.formulas[name]))
                yield from w.displayed("By definition,", [definition], numbered=True)
            elif name in w.leading:
                yield from self.derivation(w.derivation.equations[name])
            else:
                yield from self.constant(w.derivation.equations[name])
        if later:
            yield Heading(prose("Other measures"), level=2)
            systems = [w.derivation.equations[name] for name in later if name in w.model.rewards]
            yield from [paragraph(_repeats(w, systems))] if systems else ()
        for name in later:
            yield from self.briefly(name)

    def briefly(self, name: str) -> Iterator[Block]:
        """A measure whose equations are like those of an earlier one."""
        w, subject = self.w, prose(Span(title(self.w.measures[name])))
        if name in w.model.formulas:
            definition = Equation(w.name(name), w.tex(w.model.formulas[name]))
            yield from w.displayed(prose(subject, ", by definition:"), [definition], numbered=True)
            return
        system, limit = w.derivation.equations[name], w.derivation.limits[name]
        if limit.D == 0 or not any(system.free.values()):
            yield from self.constant(system, prose(subject, ". "))
            return
        unknowns = Unknowns(w, system)
        lead = prose(subject, f", as {unknowns.definition()}")
        if not system.measure.about:
            lead = prose(capitalised(unknowns.definition()))
        yield from self.fraction(
            name,
            prose(lead, ". ", w.reason(limit.reason), " Hence")
            if limit.reason
            else prose(lead, ":"),
        )
        yield from unknowns.event_means()

    def constant(self, system: System, lead: Prose = ()) -> Iterator[Block]:
        """A measure that is 0 or infinite for a reason that needs no equations."""
        w, name = self.w, system.measure.name
        limit = w.derivation.limits[name]
        reason = Unknowns(w, system).why_constant(limit)
        value = r"\infty" if limit.D == 0 else w.tex(limit.N / limit.D)
        equation = Equation(w.name(name), value)
        yield from w.displayed(prose(lead, w.reason(reason), " So"), [equation], numbered=True)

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
        w, name, size = self.w, unknowns.measure.name, len(unknowns.system.rows)
        solution, matrices = w.derivation.transforms.solutions.get(name), Matrices(unknowns)
        if solution and not w.is_full:
            widths = (math_width(w.tex(side)) for side in (solution.N, solution.D))
            solution = None if solution.steps or max(widths) > 1.8 * w.room else solution
        determinants = None if solution else matrices.determinants(w.model.start, w.room)
        kind, lead = "Laplace" if unknowns.stars == "*" else "Laplace–Stieltjes", "Its solution is"
        system = matrices.system(w.room + 2) if size > 2 else None
        if system or determinants:
            self.kinds_shown.update(["tilde"] * bool(matrices.sums))
            yield from w.steps(
                "With a tilde for all the paths between two states, write", matrices.sums
            )
        if system:
            yield from w.displayed(
                f"The {kind} transform of the equations is", [system], numbered=True
            )
        elif unknowns.form not in self.kinds_shown and (w.is_full or size <= MOST_TRANSFORMED):
            self.kinds_shown.add(unknowns.form)
            equations = unknowns.transformed_equations()
            yield from w.displayed(
                f"The {kind} transform of the equations is", equations, numbered=True, of=size
            )
        else:
            lead = f"The {kind} transform turns each convolution into a product, "
            lead += "and Cramer's rule gives"
        if w.model.start == START:
            yield from w.displayed("From the random start,", [unknowns.mixture()])
            lead = "Solved, the equations give"
        top, bottom, steps = self.of_s.define(
            name, *((solution.N, solution.D) if solution else (Dummy(), Dummy()))
        )
        top_name, bottom_name = (f"{w.tex(side)}({w.s})" for side in (top, bottom))
        lead += f" ${unknowns.from_start} = {top_name}/{bottom_name}$, where"
        if solution:
            parts = [Equation(f"{w.tex(side)}({w.s})", w.tex(value)) for side, value in steps]
            parts += (w.equation(*step) for step in w.new_steps(solution.steps))
            yield from w.displayed(lead, parts, numbered=True, room=PAGES)
        elif determinants:
            parts = list(map(Equation, (top_name, bottom_name), determinants))
            yield from w.displayed(lead, parts, numbered=True, room=UNLIMITED)
        else:
            column = (
                "bordered by the start"
                if w.model.start == START
                else f"with the free terms in the column of ${w.state(w.model.start)}$"
            )
            yield paragraph(
                f"{lead} ${bottom_name}$ is the determinant of the identity less the matrix of the "
                f"transformed coefficients above, and ${top_name}$ is that determinant {column}."
            )

    def limit(self, unknowns: Unknowns) -> Iterator[Block]:
        w, name = self.w, unknowns.measure.name
        (lead, taken), reason = unknowns.limit(), w.derivation.limits[name].reason
        yield from self.fraction(
            name, prose(w.reason(reason), " Hence") if reason else prose(lead), f"{taken} = "
        )

    def fraction(self, name: str, lead: Prose, taken: str = "") -> Iterator[Block]:
        """A measure as N/D, with the abbreviations that are new."""
        w, limit = self.w, self.w.derivation.limits[name]
        fraction, parts = "1", list[Step]()
        if (limit.N, limit.D) != (1, 1):
            top, bottom, parts = self.at_zero.define(name, limit.N, limit.D)
            fraction = (
                rf"\frac{{{w.tex(top)}}}{{{w.tex(bottom)}}}"
                if taken
                else f"{w.tex(top)}/{w.tex(bottom)}"
            )
        equations = [Equation(w.name(name), taken + fraction), *starmap(w.equation, parts)]
        yield from w.displayed(lead, equations, numbered=True, room=UNLIMITED)
        steps = w.new_steps(in_order([limit.N, limit.D], w.derivation.steps))
        yield from w.steps(self.abbreviations(name, steps), steps)

    def abbreviations(self, measure: str, steps: list[Step]) -> str:
        w, glyphs = self.w, [self.w.notation.glyphs[name.name] for name, _ in steps]
        is_explained = "tilde" in self.kinds_shown or any(q.tilde for q in w.quantities)
        text = ""
        if not is_explained and any(glyph.tilde for glyph in glyphs):
            self.kinds_shown.add("tilde")
            text = "A tilde takes all the paths between two states together. "
        named = sum(glyph.stem == w.notation.letters["cofactor"] for glyph in glyphs)
        if named and "cofactor" not in self.kinds_shown:
            self.kinds_shown.add("cofactor")
            has_unnamed = named < len(w.derivation.equations[measure].rows)
            return text + (
                f"The coefficient ${w.letter('cofactor', 'i')}$ is proportional to the cofactor of "
                f"the diagonal entry for ${w.letter('state', 'i')}$ at ${w.s} = 0$, and so to the "
                "number of regeneration points in that state. "
                + "A coefficient that is 1 or a single symbol is not named. " * has_unnamed
                + "Here"
            )
        return text + ("The abbreviations are" if steps[1:] else "The abbreviation is")


def measures(w: Writer) -> Iterator[Block]:
    return _Chapter(w).blocks()
