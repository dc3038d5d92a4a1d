"""What every part of the report needs: the derivation, and its symbols in LaTeX."""

from collections.abc import Iterable, Iterator
from functools import cached_property

from sympy import Expr, Symbol

from regenerate.derive.algebra import Step
from regenerate.derive.kernel import Quantity
from regenerate.derive.notation import Glyph
from regenerate.derive.working import Working
from regenerate.emit.document import Block, Equation, Equations, Prose, listing, paragraph
from regenerate.emit.tex_math import TexPrinter, glyph_tex
from regenerate.model.structure import Move


class Writer:
    def __init__(self, working: Working, widest_fraction: float) -> None:
        self.working = working
        self.model, self.kernel, self.notation = working.model, working.kernel, working.notation
        self.tex = TexPrinter(self.notation, widest_fraction)
        self.s, self.t = self.tex(self.notation.s), self.tex(self.notation.t)
        self._defined: set[Expr] = set()

    def letter(
        self, family: str, subscript: str = "", superscript: str = "", *, tilde: bool = False
    ) -> str:
        """A family's symbol with letters for indices, such as p_ij."""
        text = glyph_tex(Glyph(self.notation.letters[family], "", superscript, tilde))
        return text + (f"_{{{subscript}}}" if subscript else "")

    def state(self, index: int) -> str:
        return self.letter("state", str(index))

    def states(self, indices: Iterable[int], conjunction: str = "and") -> str:
        return listing(map(self.state, sorted(indices)), conjunction)

    def symbol(self, quantity: Quantity, family: str = "") -> str:
        return self.tex(self.kernel.symbol(quantity, family))

    def name(self, name: str) -> str:
        return self.tex(Symbol(name))

    def move(self, move: Move) -> str:
        if not move.clock:
            return self.tex.inline(move.weight)
        density = f"{self.name(move.clock)}({self.t})"
        return density if move.weight == 1 else f"{self.tex.inline.term(move.weight)} {density}"

    def equation(self, left: Expr, right: Expr) -> Equation:
        return Equation(self.tex(left), self.tex(right))

    def new_steps(self, steps: Iterable[Step]) -> list[Equation]:
        """Those of the steps that the report has not defined yet."""
        fresh = [(name, value) for name, value in steps if name not in self._defined]
        self._defined.update(name for name, _ in fresh)
        return [self.equation(*step) for step in fresh]

    @cached_property
    def quantities(self) -> list[Quantity]:
        return self.kernel.in_order()

    def family(self, name: str) -> list[Quantity]:
        return [quantity for quantity in self.quantities if quantity.family == name]


def displayed(
    lead: str | Prose, items: Iterable[Equation], *, numbered: bool = False
) -> Iterator[Block]:
    """Equations after the words that lead to them; nothing if there are none."""
    if equations := list(items):
        yield paragraph(lead)
        yield Equations(equations, numbered)
