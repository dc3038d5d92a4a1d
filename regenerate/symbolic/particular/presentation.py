"""The steps as they are printed: one reduced fraction if that is the shorter, or named steps."""

from collections.abc import Collection, Iterable, Mapping, Sequence

import sympy as sp
from sympy import Expr

from regenerate.algebra.expressions import (
    Scratch,
    is_longer,
    repeats,
    shared_size,
    size,
    use_unit_sums,
)
from regenerate.algebra.magnitudes import substitute
from regenerate.algebra.rational import MOST_TERMS, Field
from regenerate.algebra.simplification import Simplifier
from regenerate.model.conditions import vanishes
from regenerate.model.names import split
from regenerate.model.structure import Model
from regenerate.progress import tracked
from regenerate.symbolic.notation.symbols import Notation
from regenerate.symbolic.size_limits import editor_for

# In operations: name what one formula repeats, and what several formulas share, from these sizes.
LEAST_REPEAT = 2
LEAST_SHARED = 9
# The quantities of a cycle share nearly all their steps, so a fraction of its own must be short.
LONGEST_OF_CYCLE = 9
# A number with more digits would not fit on a line.
LARGEST_COEFFICIENT = 10**60
# Nobody reads more quantities than this, and they would take minutes.
MOST_TIDIED = 1500

Ratios = dict[tuple[Expr, Expr], Expr]


def _variable_order(model: Model) -> list[Expr]:
    # Rates met first on the way from the start are failures, and go on top in a ratio.
    weights = dict.fromkeys(move.weight for state in model.reachable for move in model.rows[state])
    order = [symbol for weight in weights for symbol in sorted(weight.free_symbols, key=str)]
    # A law's arguments keep their order, so that a uniform one gives b - a.
    bounded = (law for law in model.laws if law.family.support)
    return order + [a for law in bounded for a in law.arguments if a.is_Symbol]


def _divisors(model: Model) -> set[Expr]:
    """The rates that may divide in a ratio. A share or an addend could be zero where no rate is."""
    rates = [move.weight for move in model.moves if not move.clock]
    rates += [r for law in model.laws for branch in law.branches or () for r in branch.rates]
    rates += [sp.denom(law.family.mean(*law.arguments)) for law in model.laws if not law.branches]
    divisors = {rate.as_coeff_Mul()[1] for rate in rates}
    return {rate for rate in divisors if not vanishes(substitute(rate, model.values))}


class Presentation:
    """Simplifies and names formulas in batches. A later batch uses the names of earlier ones."""

    def __init__(self, model: Model, notation: Notation, scratch: Scratch, ratios: Ratios) -> None:
        self._model, self._notation, self._scratch = model, notation, scratch
        self.ratios = ratios
        self._order, self._divisors = _variable_order(model), _divisors(model)
        self._editor = editor_for(model, model.unit_sums)
        self._formulas: list[Expr] = []
        self._steps: dict[Expr, Expr] = {}

    @property
    def definitions(self) -> dict[Expr, Expr]:
        """The definitions of all that has been shown, each after those that it uses."""
        named = {symbol: a / b for (a, b), symbol in self.ratios.items()}
        ratios = sorted(named.items(), key=lambda item: (len(item[0].name), item[0].name))
        return dict(ratios) | self._steps

    def field(self, own: Mapping[Expr, Expr], most_terms: int = MOST_TERMS) -> Field:
        return Field({**self._scratch.definitions, **own}, self._order, most_terms)

    def _name_ratio(self, top: Expr, bottom: Expr) -> Expr:
        numbers = {split(side.name)[1] if side.is_Symbol else "" for side in (top, bottom)}
        return self._notation.numbered("ratio", min(numbers) if len(numbers) < 2 else "")

    def tidied(
        self,
        own: Mapping[Expr, Expr],
        field: Field,
        quantities: Sequence[Expr] = (),
        results: Sequence[Expr] = (),
        *,
        of_cycles: Collection[Expr] = (),
        totals: Iterable[Expr] = (),
        outer: Collection[Expr] = (),
    ) -> dict[Expr, Expr]:
        """`own`, with a fraction for each of the quantities and results that has a short one.

        Results are written in the quantities' denominators and in `totals`, where that helps.
        Terms are gathered by the `outer` variables.
        """
        simplifier = Simplifier(
            field.variables, self._divisors, self._name_ratio, self.ratios, outer
        )
        if any(map(field.reduced, results)):
            for total in filter(None, map(field.fraction, dict.fromkeys(totals))):
                simplifier.meet(total.top)
        shown, final = dict(own), set(results)
        steps = {**self._scratch.definitions, **own}
        unit_sums = [c.left for c in self._model.conditions if c.is_unit_sum]
        formulas = {}
        if len(quantities) > MOST_TIDIED:
            quantities = ()
        for symbol in tracked("simplifying", [*quantities, *results]):
            ratio = field.reduced(symbol)
            if ratio is None or ratio.height > LARGEST_COEFFICIENT:
                continue
            tidy = simplifier.write(ratio, is_result=symbol in final)
            if tidy is None or (symbol in of_cycles and shared_size([tidy]) > LONGEST_OF_CYCLE):
                continue
            if is_longer([symbol], steps, (shared_size([tidy]) - 10) / 1.5):
                shown[symbol] = steps[symbol] = use_unit_sums(tidy, unit_sums)
                if symbol in final:
                    formulas[symbol] = shown[symbol]
        self._formulas += formulas.values()
        parts = repeats(dict.fromkeys(self._formulas), LEAST_SHARED).union(
            *(repeats([f], LEAST_REPEAT) for f in self._formulas if size(f) > LEAST_SHARED)
        )
        named = self._scratch.keep_parts(formulas.values(), {p for p in parts if p.is_Add})
        return shown | dict(zip(formulas, named, strict=True))

    def show(self, shown: Mapping[Expr, Expr], first: Sequence[Expr] = ()) -> None:
        """Give the steps their names, starting with those of `first`."""
        self._steps |= self._scratch.publish(
            [*first, *shown],
            lambda: self._notation.numbered("particular step"),
            shown,
            self._editor,
        )[1]
