"""Each quantity under arbitrary laws: its density in t, its transform, and their limits.

While one clock g runs along a path whose states have exit rates a_0, ..., a_n, the chance of being
in the last is a multiple of exp(-a_0 t) * ... * exp(-a_n t), a convolution. Its integral against
g(t) is a divided difference of g* over the a_k, with derivatives where rates repeat.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import lru_cache

import sympy as sp
from sympy import Expr, Symbol

from regenerate.algebra.canonical import add, power, product
from regenerate.algebra.expressions import collect, size
from regenerate.algebra.magnitudes import unexpanded
from regenerate.algebra.rational import cancels
from regenerate.model.conditions import vanishes
from regenerate.process.periods import Period
from regenerate.symbolic.general.kernel import Kernel, Quantity, Term
from regenerate.symbolic.notation.functions import (
    Convolution,
    Density,
    Survival,
    SurvivalTransform,
    Transform,
)

# A divided difference over more substates than this is longer than the integral that defines it.
MOST_EXPLICIT_SUBSTATES = 4
MOST_SUBSTATES_OF_ONE_RATE = 8

Rates = tuple[Expr, ...]
_Piece = tuple[Expr, Rates, bool]
"""A factor, the exit rates along a path, and whether the clock ends there."""


def _ordered(rates: Iterable[Expr]) -> Rates:
    return tuple(sorted(rates, key=sp.default_sort_key))


@lru_cache(maxsize=4096)
def _partial_fractions(rates: Rates) -> dict[tuple[Expr, int], Expr]:
    """c[a, n] such that the convolution of the exp(-a t) is the sum of c (-t)^n exp(-a t)."""
    coefficients = {}
    multiplicities = Counter(rates)
    for rate, repeated in multiplicities.items():
        # The Taylor series of the other factors 1/(z + other) about z = -rate.
        series = [sp.S.One] + [sp.S.Zero] * (repeated - 1)
        for other in rates:
            if other != rate:
                for k in range(repeated):
                    series[k] = (series[k] - (series[k - 1] if k else 0)) / (other - rate)
        for n in range(repeated):
            coefficients[rate, n] = series[repeated - 1 - n] * (-1) ** n / sp.factorial(n)
    return coefficients


def _with_common_factor(form: dict[Expr, Expr]) -> list[Expr]:
    """The sum of coefficient times function: as it stands, and with what they share taken out."""
    plain = sp.Add(*(product(c, function) for function, c in form.items()))
    if len(form) < 2:
        return [plain]
    powers = [c.as_coeff_Mul()[1].as_powers_dict() for c in form.values()]
    common = [sp.gcd_list([c.as_coeff_Mul()[0] for c in form.values()])]
    for base in dict.fromkeys(base for own in powers for base in own):
        exponents = [sp.S.One * own.get(base, 0) for own in powers]
        if all(exponent.is_Integer for exponent in exponents):
            common.append(base ** min(exponents))
    inverse = [1 / factor for factor in common]
    inside = sp.Add(*(product(c, *inverse, function) for function, c in form.items()))
    return [product(*common, inside), plain]


def _forms(form: dict[Expr, Expr]) -> list[Expr]:
    """Ways to write the sum of coefficient times function."""
    values = [f for f in form if isinstance(f, Transform) and f.args[1] == 0]
    options = _with_common_factor(form)
    if sp.S.One in form and cancels(sp.Add(*(form[f] for f in (sp.S.One, *values)))):
        # The constant just makes each g*(a) into 1 - g*(a).
        rest = {f: c for f, c in form.items() if f != 1 and f not in values}
        complements = _with_common_factor({1 - f: -form[f] for f in values} | rest)
        return complements if len(values) == 1 else options + complements
    return options


def _length(expr: Expr) -> int:
    """A formula's size, with a fraction bar counted twice, since it costs a reader more."""
    bars = (term.as_numer_denom()[1] != 1 for term in sp.Add.make_args(expr))
    return size(expr) + sum(bars)


def combine(form: dict[Expr, Expr]) -> Expr:
    """The shortest form of a sum of coefficient times function, whole or by order of derivative."""
    factored = {
        function: unexpanded(sp.factor, coefficient) for function, coefficient in form.items()
    }
    factored = {function: c for function, c in factored.items() if c != 0}
    orders: dict[Expr, dict[Expr, Expr]] = defaultdict(dict)
    for function, coefficient in factored.items():
        orders[function.args[1] if function.args else sp.S.Zero][function] = coefficient
    by_order = sp.Add(*(min(_forms(part), key=_length) for part in orders.values()))
    return min([by_order, *_forms(factored)], key=_length)


def _is_linear(total: Expr) -> bool:
    """Whether a sum plainly has no factor but a number, which spares the slow factoring."""
    terms = (term.as_coeff_Mul() for term in sp.Add.make_args(total))
    return all(number > 0 and (rest.is_Symbol or rest == 1) for number, rest in terms)


def _factored_ratio(top: Expr, bottom: Expr, exponent: int) -> Expr:
    if not (_is_linear(top) and _is_linear(bottom)):
        return unexpanded(sp.factor, top / bottom**exponent)
    (a, top), (b, bottom) = top.primitive(), bottom.primitive()
    return product(a / b**exponent, top, power(bottom, -exponent))


def _is_lumpable(quantity: Quantity) -> bool:
    """Whether this is the length of a period whose substates all have the same exit rate."""
    period = quantity.period
    everywhere = quantity.terms == tuple(
        Term(k, None, sp.S.One) for k in range(len(period.substates))
    )
    return everywhere and len(set(period.exit_rates)) == 1


@lru_cache(maxsize=4096)
def _from_pieces(clock: Expr, pieces: tuple[_Piece, ...], shift: Expr, timed: bool) -> Expr:
    form: dict[Expr, Expr] = defaultdict(lambda: sp.S.Zero)
    for factor, rates, ends in pieces:
        # A factor t adds one more stage, at each of the rates in turn.
        for stages in [(*rates, rate) for rate in rates] if timed else [rates]:
            function = Transform if ends or shift == 0 else SurvivalTransform
            if not ends and shift == 0:
                stages = (*stages, sp.S.Zero)  # Survival is the density convolved with 1.
            for (rate, order), coefficient in _partial_fractions(_ordered(stages)).items():
                form[function(clock, order, rate + shift)] += factor * coefficient
    return combine(form)


class Definitions:
    def __init__(self, kernel: Kernel) -> None:
        self._kernel = kernel
        self._s, self._t = kernel.notation.s, kernel.notation.t
        self._convolutions: dict[Period, list[dict[Rates, Expr]]] = {}

    def density(self, quantity: Quantity) -> Expr:
        """The rate at which a quantity accrues at time t of its period, such as dQ/dt."""
        period, t = quantity.period, self._t

        def running(ending: str | None) -> Expr:
            return sp.Mul(
                *((Density if c == ending else Survival)(Symbol(c), t) for c in period.clocks)
            )

        if _is_lumpable(quantity):
            return sp.exp(-product(period.exit_rates[0], t)) * running(None)
        parts = []
        for substate in dict.fromkeys(term.substate for term in quantity.terms):
            terms = [term for term in quantity.terms if term.substate == substate]
            if quantity.family == "occupancy" and not any(term.clock for term in terms):
                parts.append(
                    product(terms[0].factor, self.presence(period, substate), running(None))
                )
            elif len(terms) == 1 and not terms[0].clock:
                parts.append(
                    product(self.presence(period, substate, terms[0].factor), running(None))
                )
            else:
                rate = sp.Add(*(product(term.factor, running(term.clock)) for term in terms))
                parts.append(product(self.presence(period, substate), rate))
        return collect(parts)

    def presence(self, period: Period, substate: int, factor: Expr = sp.S.One) -> Expr:
        """`factor` times the subordinated chain's probability of being in `substate` at time t."""
        if period.lumped and len(period.substates) > 1:
            indices = period.start, period.substates[substate][0]
            cut = self._kernel.cuts.index(period.cut) + 1 if period.cut else 0
            name = self._kernel.notation.symbol("presence", indices, cut=cut).name
            return product(factor, sp.Function(name)(self._t))
        entries = {link.to: link for link in period.links}
        stages = [product(factor, sp.exp(-product(period.outflows[substate], self._t)))]
        while substate in entries:
            substate, rate = entries[substate].substate, entries[substate].move.weight
            stages.insert(0, product(rate, sp.exp(-product(period.outflows[substate], self._t))))
        return Convolution(*stages) if len(stages) > 1 else stages[0]

    def transform(self, quantity: Quantity) -> Expr:
        """The Laplace transform of the density."""
        return self._integral(quantity, self._s, timed=False)

    def total(self, quantity: Quantity) -> Expr:
        """The transform at 0: p_ij or mu_i."""
        return self._integral(quantity, sp.S.Zero, timed=False)

    def moment(self, quantity: Quantity) -> Expr:
        """Minus the transform's derivative at 0: m_ij."""
        return self._integral(quantity, sp.S.Zero, timed=True)

    def _integral(self, quantity: Quantity, shift: Expr, *, timed: bool) -> Expr:
        period, t = quantity.period, self._t
        if not period.clocks:
            rate = add(*(term.factor for term in quantity.terms))
            outflow = add(period.outflows[0], shift)
            plain = product(rate, power(outflow, -1 - timed))
            return min(plain, _factored_ratio(rate, outflow, 1 + timed), key=size)
        pieces = self._pieces(quantity)
        if pieces is None:
            integrand = product(t ** int(timed), sp.exp(-shift * t), self.density(quantity))
            return sp.Integral(integrand, (t, 0, sp.oo))
        return _from_pieces(Symbol(period.clocks[0]), pieces, shift, timed)

    def _pieces(self, quantity: Quantity) -> tuple[_Piece, ...] | None:
        period = quantity.period
        if len(period.clocks) > 1:
            return None
        if _is_lumpable(quantity):
            return ((sp.S.One, period.exit_rates[:1], False),)
        rates = {rate for rate in period.outflows if rate != 0}
        one_rate = len({rate.as_coeff_Mul()[1] for rate in rates}) == 1
        most = MOST_SUBSTATES_OF_ONE_RATE if one_rate else MOST_EXPLICIT_SUBSTATES
        # At any length, a clock's end after n stages of one rate is one nth derivative.
        ends = [term.clock and period.outflows[term.substate] in rates for term in quantity.terms]
        is_one_term = len(rates) == 1 and ends == [True]
        is_long = period.lumped and len(period.substates) > most and not is_one_term
        if period.largest_part > 1 or is_long:
            return None
        if period not in self._convolutions:
            self._convolutions[period] = _convolutions(period)
        return tuple(
            (term.factor * factor, rates, term.clock is not None)
            for term in quantity.terms
            for rates, factor in self._convolutions[period][term.substate].items()
        )


def _convolutions(period: Period) -> list[dict[Rates, Expr]]:
    """For each substate, the outflows along each path to it, and the product of its rates."""
    # Equal rates must be one object, however they are written, or we would divide by zero.
    outflows: list[Expr] = []
    for rate in period.outflows:
        outflows.append(next((seen for seen in outflows if vanishes(seen - rate)), rate))
    paths: list[dict[Rates, Expr]] = [defaultdict(lambda: sp.S.Zero) for _ in period.substates]
    paths[0][outflows[0],] = sp.S.One
    for (substate,) in period.parts:
        for link in period.links:
            if link.substate == substate and link.to is not None:
                for rates, factor in paths[substate].items():
                    longer = _ordered([*rates, outflows[link.to]])
                    paths[link.to][longer] += factor * link.move.weight
    return paths
