"""A derivation for a terminal."""

import shutil
import sys
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, starmap

from sympy import Expr, Symbol
from sympy.core.function import AppliedUndef

from regenerate.algebra.expressions import Step, in_order
from regenerate.cli.tables import value_text
from regenerate.output.abridging import PAGES, UNLIMITED, abridged
from regenerate.output.lines import break_lines
from regenerate.output.terminal import printable, table
from regenerate.output.wording import FractionNames
from regenerate.progress import tracked
from regenerate.symbolic.general.quantities import Quantity
from regenerate.symbolic.notation.printers import Printer, UnicodePrinter
from regenerate.symbolic.notation.symbols import Notation
from regenerate.symbolic.results import Derivation


def printer_for(notation: Notation) -> Printer:
    has_unicode = (sys.stdout.encoding or "utf-8").lower().startswith("utf")
    return (UnicodePrinter if has_unicode else Printer)(notation)


class _Page:
    def __init__(self, derivation: Derivation, full: bool) -> None:
        self.room = UNLIMITED if full else PAGES
        self.derivation, self.whole = derivation, derivation._whole
        self.model, self.results = derivation.model, derivation.measures.values()
        self.is_full = full
        self.text = printer_for(self.whole.notation)
        self.width = max(60, shutil.get_terminal_size((100, 24)).columns)

    def sentence(self, text: str, indent: str = "") -> list[str]:
        return textwrap.wrap(
            printable(text), self.width, initial_indent=indent, subsequent_indent=indent
        )

    def equation(self, left: str, right: str) -> Iterator[str]:
        first, *rest = break_lines(right, self.width - len(left) - 7)
        yield f"  {left} = {first}"
        yield from (" " * (len(left) + 7) + line for line in rest)

    def listed(self, entries: Iterable[list[str]], count: int) -> Iterator[str]:
        shown, is_cut = abridged(entries, lambda lines: sum(map(len, lines)), self.room)
        yield from chain.from_iterable(shown)
        if is_cut:
            yield f"  ... and {count - len(shown):,} more; --full or --json prints them all"

    def step(self, name: Expr, value: Expr) -> list[str]:
        return list(self.equation(self.text(name), self.text(value)))

    def steps(self, steps: Sequence[Step]) -> Iterator[str]:
        """The measures come last, and are never cut."""
        helpers = [step for step in steps if step[0].name not in self.model.measures]
        yield from self.listed(starmap(self.step, helpers), len(helpers))
        for name, value in steps:
            yield from self.step(name, value) if name.name in self.model.measures else ()

    def general(self) -> Iterator[str]:
        """A short fraction is written whole, and a long one as N/D."""
        text, names = self.text, FractionNames(self.whole)
        arbitrary = [name for name in self.model.clocks if name not in self.whole.staged]
        if self.whole.staged and arbitrary:
            yield f"\nUnder any {'laws' if arbitrary[1:] else 'law'} of {' and '.join(arbitrary)}"
        else:
            yield "\nUnder any laws" if arbitrary else "\nClosed forms"
        for result in self.results:
            head = text(Symbol(result.name))
            parts: list[Step] = []
            formula = f"{text.term(result.N)}/{text.operand(result.D)}"
            if result.D in (0, 1):
                formula = text(result.N) if result.D == 1 else "inf"
            elif len(head) + len(formula) + 7 > self.width or names.has_named(result.D):
                top, bottom, parts = names.define(result.name, result.N, result.D)
                formula = f"{text(top)}/{text(bottom)}"
            yield from self.equation(head, formula)
            yield from self.steps(parts)
        steps = list(self.whole.steps.items())
        exprs = [expr for result in self.results for expr in (result.N, result.D)]
        kernel, total = self.whole.kernel, self.whole.definitions.total
        used = self.whole.used_quantities(exprs)
        steps += [step for step in kernel.excursions.items() if step[0] in used]
        quantities = [q for q in kernel.in_order() if kernel.symbol(q) in used]
        defined: list[Expr] = []

        def definition(quantity: Quantity) -> list[str]:
            defined.append(total(quantity))
            return self.step(kernel.symbol(quantity), defined[-1])

        if steps or quantities:
            yield "where"
            yield from self.steps(steps)
            entries = map(definition, tracked("defining the symbols", quantities))
            yield from self.listed(entries, len(quantities))
        yield from self.sentence(self.whole.equal_means(exprs, text).replace("`", ""), "  ")
        if any(value.atoms(AppliedUndef) for value in defined):
            letter = self.whole.notation.letters["presence"]
            yield from self.sentence(
                f"{letter}_ik is the probability of being in k with no regeneration point since "
                "i, given that the general times last that long. The report gives its equations.",
                "  ",
            )

    def particular(self) -> Iterator[str]:
        solved = [
            Symbol(r.name) for r in self.results if r.particular and r.name in self.whole.limits
        ]
        # Where a measure in the parameters would be long, its p's and means say more.
        is_brief = bool(self.model.clocks) and not self.is_full
        long = [symbol for symbol in solved if is_brief and not self.whole.has_short_form(symbol)]
        parts = self.whole.used_quantities(
            x for s in long for x in (self.whole.limits[s.name].N, self.whole.limits[s.name].D)
        )
        kernel = self.whole.kernel
        wanted = [symbol for symbol in solved if symbol not in long]
        wanted += [s for s, q in kernel.quantities.items() if s in parts and kernel.has_law(q)]
        steps = list(self.whole.particular.shown(wanted).items())
        reasons: dict[str, list[str]] = {}
        for name, limit in self.whole.limits.items():
            if Symbol(name) not in solved and limit.D != 0 and self.whole.particular.unstaged:
                reasons.setdefault(self.whole.particular.obstacles[Symbol(name)], []).append(name)
        if solved or reasons:
            yield "\nUnder the model's laws" if self.model.clocks else "\nIn the rates"
            yield from self.steps(steps)
        if long:
            follow = (
                "follow from their general forms" if long[1:] else "follows from its general form"
            )
            listed = ", ".join(symbol.name for symbol in long)
            yield from self.sentence(
                f"With these, {listed} {follow}; --full writes that out.", "  "
            )
        for reason, names in reasons.items():
            yield from self.sentence(f"No formula for {', '.join(names)}: {reason}.", "  ")
        limits = dict(step for result in self.results for step in result.coincident or ())
        if limits and (case := self.whole.coincident):
            equal = " and ".join(f"{self.text(a)} = {self.text(b)}" for a, b in case.equal.items())
            yield f"\nTheir limits at {equal}, as in the model's values"
            yield from self.steps([step for step in in_order(limits, limits) if step not in steps])

    def values(self) -> Iterator[str]:
        unit, values = self.model.time_unit, self.whole.active.measure_values
        yield f"\nValues (time unit: {printable(unit)})" if unit else "\nValues"
        yield from table(([name, value_text(value)] for name, value in values.items()), "  ")
        notes: dict[str, list[str]] = {}
        for name in self.whole.limits:
            notes.setdefault(self.whole.reason(name), []).append(name)
        for note, names in notes.items():
            yield from self.sentence(f"{', '.join(names)}: {note}", "  ") if note else ()
        symbols = self.whole.probabilities
        states = tracked("finding the probabilities", symbols)
        shares = {i: self.whole.active.value(symbols[i]) for i in states}
        if shares and all(share.number is not None for share in shares.values()):
            yield "\nLong-run probabilities"
            rows = ([self.model.states[i].name, value_text(v)] for i, v in shares.items())
            yield from self.listed(([line] for line in table(rows, "  ")), len(shares))


def derivation_lines(derivation: Derivation, *, full: bool = False) -> Iterator[str]:
    page = _Page(derivation, full)
    yield from page.sentence(page.model.title or page.model.name)
    names, is_cut = abridged(derivation.regenerative, len, page.room)
    more = f" and {len(derivation.regenerative) - len(names):,} more" * is_cut
    yield from page.sentence(f"Regenerative states: {', '.join(names)}{more}")
    if any(state.name != f"S{i}" for i, state in page.model.states.items()):
        meanings = (f"{i} is {state.name}" for i, state in page.model.states.items())
        key, is_cut = abridged(meanings, len, page.room)
        yield from page.sentence(f"In subscripts, {'; '.join(key)}{'; and so on' * is_cut}.")
    yield from page.sentence(page.whole.provisos)
    parts, is_cut = abridged(
        (f"{k} is {text}" for k, text in page.whole.parts.items()), len, page.room
    )
    if parts:
        yield from page.sentence(f"In subscripts, {'; '.join(parts)}{'; and so on' * is_cut}.")
    yield from page.general()
    yield from page.particular()
    yield from page.values()
