"""A state elimination whose weights are formulas, so that its steps are a closed form."""

from collections.abc import Mapping
from typing import Generic

from sympy import Expr, Integer, S

from regenerate.algebra.canonical import add, power, product
from regenerate.algebra.expressions import Scratch, height
from regenerate.graphs import Node
from regenerate.process.elimination import Chain, Elimination, least_fill_order
from regenerate.symbolic.size_limits import MOST_PRODUCTS, too_large

# A larger number goes into its step, or a long chain would multiply up to hundreds of digits.
LARGEST_MULTIPLE = 1000


class _Sum:
    """Terms that are added up only once they are all known."""

    __slots__ = ("terms",)

    def __init__(self, *terms: Expr) -> None:
        self.terms = terms

    @property
    def whole(self) -> Expr:
        if len(self.terms) > 1:
            self.terms = (add(*self.terms),)
        return self.terms[0]

    def __add__(self, other: "_Sum | int") -> "_Sum":
        return _Sum(*self.terms, *_as_sum(other).terms) if other else self

    def __mul__(self, other: "_Sum | int") -> "_Sum":
        return _Sum(product(self.whole, _as_sum(other).whole))

    def __truediv__(self, other: "_Sum") -> "_Sum":
        return _Sum(product(self.whole, power(other.whole, -1)))

    __radd__, __rmul__ = __add__, __mul__


def _as_sum(weight: _Sum | int) -> _Sum:
    return weight if isinstance(weight, _Sum) else _Sum(Integer(weight))


class Steps(Generic[Node]):
    """An `Elimination` in formulas, whose steps are named in `scratch`. A huge one is refused."""

    def __init__(self, chain: Chain[Node], root: Node, scratch: Scratch) -> None:
        self._scratch = scratch
        order, products = [], 0
        for turn in least_fill_order(chain, root):
            order.append(turn)
            if (products := products + turn[2]) > MOST_PRODUCTS:
                raise too_large(f"its closed form would have more than {MOST_PRODUCTS:,} terms")
        weights = {i: {j: _Sum(w) for j, w in row.items()} for i, row in chain.items()}
        self._elimination = Elimination(weights, root, self._keep, order)

    def _keep(self, weight: _Sum | int) -> _Sum:
        """3 lambda needs no name, and 3 lambda/mu shares one with 2 lambda/mu."""
        whole = _as_sum(weight).whole
        number, rest = whole.as_coeff_Mul()
        if height(number) > LARGEST_MULTIPLE or number is S.One:
            return _Sum(self._scratch.keep(whole))
        return _Sum(product(number, self._scratch.keep(rest)))

    def flow(self, sink: Node) -> Expr:
        return _as_sum(self._elimination.flow(sink)).whole

    def times(self) -> dict[Node, Expr]:
        return {state: _as_sum(time).whole for state, time in self._elimination.times.items()}

    def accrued(self, rates: Mapping[Node, Expr]) -> Expr:
        gains = {state: _Sum(rate) for state, rate in rates.items() if rate is not S.Zero}
        return _as_sum(self._elimination.nested(gains)).whole
