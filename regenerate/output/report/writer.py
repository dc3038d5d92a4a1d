"""What every part of the report needs: the derivation, and its symbols in LaTeX."""

from collections.abc import Callable, Collection, Iterable, Iterator
from copy import copy
from dataclasses import replace
from functools import cache, cached_property
from itertools import groupby, starmap
from typing import TypeVar

from sympy import Expr, Symbol

from regenerate.algebra.expressions import Step, in_order, replace_sums
from regenerate.model.measures import Measure, passage_time
from regenerate.output.abridging import HALF_PAGE, UNLIMITED, Room, abridged
from regenerate.output.document import Block, Equation, Equations, Prose, Span, listing, paragraph
from regenerate.output.tex.formulas import TexPrinter, glyph_tex
from regenerate.output.tex.widths import math_width
from regenerate.output.wording import for_readers
from regenerate.symbolic.derivation import WholeDerivation
from regenerate.symbolic.general.quantities import Quantity
from regenerate.symbolic.notation.symbols import Glyph

LEAST_NAMED_RATES = 4
LONGEST_CHAIN = 4
# In widths of the line: a formula that fills more might take over three lines.
MOST_LINES = 2.3
# In probabilities, mean times and steps: the largest derivation that is printed whole unasked.
LARGEST_WHOLE = 500

_Entry = TypeVar("_Entry")


def _with_symbols(text: str, symbols: dict[str, str]) -> Prose:
    return tuple(
        Span(symbols[part], is_math=True) if k % 2 and part in symbols else Span(part)
        for k, part in enumerate(text.split("`"))
    )


def _ranges(indices: Collection[int], spell: Callable[[int], str]) -> list[str]:
    items: list[str] = []
    for _, pairs in groupby(enumerate(sorted(indices)), key=lambda pair: pair[1] - pair[0]):
        run = [spell(index) for _, index in pairs]
        # After a 1, the run 3, ..., 9 would be read as the odd numbers.
        first = run[: 2 if items else 1]
        items += run if len(run) < len(first) + 3 else [",".join([*first, r"\ldots", run[-1]])]
    return items


class Writer:
    def __init__(self, derivation: WholeDerivation, widest_fraction: float, *, full: bool) -> None:
        """Unless `full`, what repeats is stated once, and the lists of a large model are cut."""
        parts = (
            derivation.kernel.quantities,
            derivation.steps,
            derivation.particular.definitions([]),
        )
        self.is_whole = full or sum(map(len, parts)) <= LARGEST_WHOLE
        self.room = widest_fraction
        """The width in em that a line leaves for a formula."""
        self.is_full, self.is_abridged = full, False
        self.derivation = derivation
        self.model, self.kernel, self.notation = (
            derivation.model,
            derivation.kernel,
            derivation.notation,
        )
        self.tex = TexPrinter(self.notation, widest_fraction, is_report=True)
        self.s, self.t = self.tex(self.notation.s), self.tex(self.notation.t)
        self._defined: set[Expr] = set()
        self.transform = cache(self._transform)

    def letter(
        self, family: str, subscript: str = "", superscript: str = "", *, tilde: bool = False
    ) -> str:
        """A family's symbol with letters for indices, such as p_ij."""
        if superscript == "(k)" and self.notation.has_dotted_paths:
            subscript, superscript = f"{subscript}.k", ""
        text = glyph_tex(Glyph(self.notation.letters[family], "", superscript, tilde))
        return text + (f"_{{{subscript}}}" if subscript else "")

    def has(self, section: str, *, usually: bool = True) -> bool:
        """Whether the report has a section. One that is not `usually` there must be asked for."""
        chosen = self.model.report.sections
        return (usually or self.is_full) if chosen is None else section in chosen

    def state(self, index: int) -> str:
        return glyph_tex(Glyph(self.notation.letters["state"], self.model.label(index)))

    @cached_property
    def of_table(self) -> "Writer":
        """The writer of the user's own table, in which no clock is written out as stages."""
        other = copy(self)
        other.model = self.derivation.table
        return other if self.derivation.staged else self

    def owners(self, indices: Collection[int]) -> set[int]:
        """The user's states that these stand for."""
        return {part.owner if (part := self.model.states[i].part) else i for i in indices}

    def states(self, indices: Collection[int], conjunction: str = "and") -> str:
        """A list for a sentence, in which four or more states in a row are a range."""
        if self.model is not self.derivation.table and self.derivation.is_split:
            others = self.owners(self.model.states.keys() - indices)
            if others.isdisjoint(whole := self.owners(indices)):
                return self.of_table.states(whole, conjunction)
        items = _ranges(indices, self.state)
        if len(items) > HALF_PAGE.entries and not self.is_whole:
            self.is_abridged = True
            return (
                ", ".join(f"${item}$" for item in items[:4])
                + f" {conjunction} others ({len(indices):,} in all)"
            )
        return listing(items, conjunction)

    def indices(self, indices: Collection[int]) -> str:
        return ",".join(_ranges(indices, self.model.label))

    def one_of(self, indices: Collection[int]) -> str:
        listed = self.states(indices, "or")
        return f"one of {listed.replace(' or ', ', ')}" if r"\ldots" in listed else listed

    def symbol(self, quantity: Quantity, family: str = "") -> str:
        return self.tex(self.kernel.symbol(quantity, family))

    def name(self, name: str) -> str:
        return self.tex(Symbol(name))

    def message(self, text: str) -> Prose:
        """One of our messages, with the parameters and clocks that it quotes as symbols."""
        names = [*self.model.parameters, *self.model.clocks]
        return _with_symbols(for_readers(text), {name: self.name(name) for name in names})

    def reason(self, text: str) -> Prose:
        """One of our messages, with the states that it quotes as symbols."""
        w = self.of_table
        return _with_symbols(
            for_readers(text), {s.name: w.state(i) for i, s in w.model.states.items()}
        )

    def equation(self, left: Expr, right: Expr) -> Equation:
        return Equation(self.tex(left), self.tex(right))

    @cached_property
    def exit_rates(self) -> dict[Expr, Expr]:
        """A symbol for each long sum of rates, numbered by the first state that it leads out of."""
        named: dict[Expr, Expr] = {}
        for state in sorted(self.model.reachable):
            rate = self.kernel.first_moves(state).outflows[0]
            if rate.is_Add and len(rate.args) >= LEAST_NAMED_RATES and rate not in named:
                named[rate] = self.notation.symbol("exit rate", [state])
        return dict(sorted(named.items(), key=lambda item: -len(item[0].args)))

    def short(self, expr: Expr) -> Expr:
        """A quantity's definition, in the named exit rates."""
        return replace_sums(expr, self.exit_rates)

    def definition(self, symbol: Expr, expr: Expr) -> Equation:
        return self.equation(symbol, self.short(expr))

    def _transform(self, quantity: Quantity) -> Expr | None:
        """The transform of a quantity's density, unless it is too long to print."""
        form = self.derivation.definitions.transform(quantity)
        if form is None or self.is_full:
            return form
        return form if math_width(self.tex(self.short(form))) <= MOST_LINES * self.room else None

    def differential(self, quantity: Quantity, family: str) -> Equation:
        density = self.tex.term(self.short(self.derivation.definitions.density(quantity)))
        return Equation(f"d{self.symbol(quantity, family)}({self.t})", rf"{density}\,d{self.t}")

    def chained(self, steps: Iterable[Step]) -> Iterator[Equation]:
        """The equations, with the symbols that have one value in one chain."""
        chains: dict[Expr, list[list[str]]] = {}
        for name, value in steps:
            own = chains.setdefault(value, [[]])
            own += [[]] * (len(own[-1]) >= LONGEST_CHAIN)
            own[-1].append(self.tex(name))
        for value, own in chains.items():
            yield from (Equation(" = ".join(names), self.tex(value)) for names in own)

    def defined(self, lead: str, quantities: Iterable[Quantity]) -> Iterator[Block]:
        """The quantities under arbitrary laws, with the means over excursions that they use."""
        totals: list[Expr] = []

        def total(quantity: Quantity) -> Step:
            totals.append(self.derivation.definitions.total(quantity))
            return self.kernel.symbol(quantity), self.short(totals[-1])

        steps = map(total, quantities)
        # A large model's list is cut, so its later entries are never worked out.
        items = self.chained(steps) if self.is_whole else starmap(self.equation, steps)
        yield from self.displayed(lead, items)
        yield from self.excursions(totals)

    def excursions(self, exprs: Iterable[Expr]) -> Iterator[Block]:
        named = self.kernel.excursions
        steps = self.new_steps(in_order(exprs, named)) if named else []
        yield from self.steps("Over the interruptions,", steps)

    def new_steps(self, steps: Iterable[Step]) -> list[Step]:
        """Those of the steps that the report has not defined yet."""
        fresh = [(name, value) for name, value in steps if name not in self._defined]
        self._defined.update(name for name, _ in fresh)
        return fresh

    def _first(
        self, entries: Iterable[_Entry], length: Callable[[_Entry], int], room: Room
    ) -> tuple[list[_Entry], bool]:
        shown, is_cut = abridged(entries, length, UNLIMITED if self.is_whole else room)
        self.is_abridged |= is_cut
        return shown, is_cut

    def displayed(
        self,
        lead: str | Prose,
        items: Iterable[Equation],
        *,
        numbered: bool = False,
        of: int = 0,
        room: Room = HALF_PAGE,
    ) -> Iterator[Block]:
        """Equations after the words that lead to them; nothing if there are none.

        `of` is their number, if it is known.
        """
        equations, is_cut = self._first(items, lambda item: len(item.left + item.right), room)
        if equations:
            yield paragraph(lead)
            yield Equations(equations, numbered)
        if is_cut:
            yield paragraph(f"The list is cut short here{f'; it has {of:,} entries' * bool(of)}.")

    def steps(
        self,
        lead: str | Prose,
        steps: Collection[Step],
        *,
        numbered: bool = False,
        room: Room = HALF_PAGE,
    ) -> Iterator[Block]:
        return self.displayed(
            lead, starmap(self.equation, steps), numbered=numbered, of=len(steps), room=room
        )

    def rows(self, caption: str, entries: Collection[_Entry]) -> tuple[str, list[_Entry]]:
        """A table's caption, and the entries to make its rows from."""
        shown, is_cut = self._first(entries, lambda _: 0, HALF_PAGE)
        return (
            caption + f" These are the first {len(shown)} of {len(entries):,} rows." * is_cut,
            shown,
        )

    @cached_property
    def measures(self) -> dict[str, Measure]:
        """The measures to report. The author's copy of a standard one only gives that its title."""
        found = dict(self.model.measures)
        for name, own in self.model.synonyms.items():
            if self.name(name) == self.name(own):
                found[name] = replace(found[name], about=found.pop(own).about or found[name].about)
        return found

    @cached_property
    def leading(self) -> list[str]:
        """The measures whose equations are written out: a mean time, and one of the long run."""
        equations = (item for item in self.derivation.equations.items() if item[0] in self.measures)
        systems = {name: e.measure for name, e in equations if any(e.free.values())}
        times = [name for name, measure in systems.items() if passage_time(measure)]
        rates = [name for name, measure in systems.items() if measure.is_long_run]
        return list(systems) if self.is_full else [*times[:1], *rates[:1]] or list(systems)[:1]

    @cached_property
    def quantities(self) -> list[Quantity]:
        """Those that the report defines. Unless it is full, they are the ones that it uses."""
        every, whole = self.kernel.in_order(), self.derivation
        if self.is_full or not self.has("measures"):
            return every
        systems = [whole.equations[name] for name in self.leading]
        rows = (row for e in systems for row in (*e.rows.values(), *e.free.values()))
        exprs = [self.kernel.symbol(quantity) for row in rows for quantity in row]
        used = whole.used_quantities(
            [*exprs, *(x for n in whole.limits.values() for x in (n.N, n.D))]
        )
        return [quantity for quantity in every if self.kernel.symbol(quantity) in used]

    @cached_property
    def integrals(self) -> dict[Expr, Quantity]:
        """The quantities that have numbers but no formula, in the report's order."""
        wanted = set(self.derivation.particular.integrals)
        return {s: q for q in self.quantities if (s := self.kernel.symbol(q)) in wanted}

    def is_sure(self, quantity: Quantity) -> bool:
        return quantity.family == "probability" and self.derivation.definitions.total(quantity) == 1

    def family(self, name: str) -> list[Quantity]:
        return [quantity for quantity in self.quantities if quantity.family == name]
