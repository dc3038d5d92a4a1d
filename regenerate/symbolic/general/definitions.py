"""Each quantity under arbitrary laws: its density in t, its transform, and their limits.

While one clock g runs along a path whose states have exit rates a_0, ..., a_n, the chance of being
in the last is a multiple of exp(-a_0 t) * ... * exp(-a_n t), a convolution. Its integral against
g(t) is a divided difference of g* over the a_k, with derivatives where rates repeat.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import lru_cache
from string import ascii_lowercase

import sympy as sp
from sympy import Expr, Symbol
from sympy.core.function import AppliedUndef

from regenerate.algebra.canonical import add, power, product
from regenerate.algebra.expressions import collect, replace, size, use_unit_sums
from regenerate.algebra.magnitudes import unexpanded
from regenerate.algebra.rational import cancels
from regenerate.algebra.tidying import with_signs, with_unit_sums
from regenerate.model.conditions import vanishes
from regenerate.model.measures import Reward
from regenerate.model.moves import Move
from regenerate.process.periods import Event, Excursion, Period
from regenerate.symbolic.general.determinants import TooLongError
from regenerate.symbolic.general.excursions import Passage, without_holds
from regenerate.symbolic.general.kernel import Kernel
from regenerate.symbolic.general.quantities import Quantity, Term, accrual
from regenerate.symbolic.notation.functions import (
    Convolution,
    Density,
    Distribution,
    Survival,
    SurvivalTransform,
    Transform,
)

# A divided difference over more substates than this is longer than the integral that defines it.
MOST_EXPLICIT_SUBSTATES = 4
MOST_SUBSTATES_OF_ONE_RATE = 8
# In operations and in states: past these, the transform of a held clock's period is not written.
LONGEST_HELD, MOST_HELD_PLACES = 40, 10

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


def _convolved(stages: list[Expr]) -> Expr:
    return Convolution(*stages) if len(stages) > 1 else stages[0]


def _is_lumpable(quantity: Quantity) -> bool:
    """Whether this is the length of a period whose substates all have the same exit rate."""
    period = quantity.period
    everywhere = quantity.terms == tuple(
        Term(k, None, sp.S.One) for k in range(len(period.substates))
    )
    return everywhere and not period.overlaps and len(set(period.exit_rates)) == 1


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
        """The rate at which a quantity accrues at time t of its period, such as dQ/dt.

        If the period's clocks can be held, t is their age and not the time.
        """
        parts = [self._density(part) for part in self._kernel.parts(quantity) if part.terms]
        for legs in quantity.folded:
            parts.append(Convolution(*map(self.density, legs)))
        return self._known(collect(parts) if len(parts) != 1 else parts[0])

    def _known(self, expr: Expr) -> Expr:
        model = self._kernel.model
        return with_signs(with_unit_sums(expr, model.unit_sums), model.values)

    def _density(self, quantity: Quantity) -> Expr:
        period, t = quantity.period, self._t

        def running(ending: str | None) -> Expr:
            clocks = period.running[substate]
            return sp.Mul(*((Density if c == ending else Survival)(Symbol(c), t) for c in clocks))

        substate = 0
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
        clocks = map(Symbol, period.clocks if period.overlaps else ())
        return use_unit_sums(collect(parts), [Distribution(c, t) + Survival(c, t) for c in clocks])

    def presence(self, period: Period, substate: int, factor: Expr = sp.S.One) -> Expr:
        """`factor` times the chance of being in `substate` at t, were its clocks never to end."""
        if period.lumped and len(period.substates) > 1:
            model, path = self._kernel.model, period.substates[substate]
            # Each clock that may be drawn has functions of its own.
            label = "".join(
                ascii_lowercase[model.running(state).index(period.running[k][0]) % 26]
                for state, k in dict.fromkeys([(period.start, 0), (path[0], substate)])
                if state in model.draws and (not k or period.substates.count(path) > 1)
            )
            indices, cut = (period.start, path[0]), self._kernel.mark(period)
            name = self._kernel.notation.symbol("presence", indices, cut=cut, label=label).name
            return product(factor, sp.Function(name)(self._t))
        *stages, last = self._stages(period, substate)
        return _convolved([*stages, product(factor, last)])

    def flux(self, period: Period, link: Event) -> Expr:
        """What a link's source is multiplied by, to give the flow along it."""
        source, target, t = period.running[link.substate], period.running[link.to or 0], self._t
        left = (clock for clock in source if clock not in target)
        ends = ((Density if c == link.move.clock else Survival)(Symbol(c), t) for c in left)
        return product(link.move.weight, *ends)

    def _stages(self, period: Period, substate: int) -> list[Expr]:
        """The functions whose convolution is the presence at the end of a path."""
        stay = sp.exp(-product(period.outflows[substate], self._t))
        link = next((link for link in period.links if link.to == substate), None)
        if link is None:
            return [stay]
        before, flux = self._stages(period, link.substate), self.flux(period, link)
        if not flux.has(self._t):
            return [*before[:-1], product(flux, before[-1]), stay]
        # With no other change on the way, the integral of a density is its distribution function.
        is_plain = not (before[1:] or flux.has(Survival) or before[0].has(Distribution))
        if is_plain and period.outflows[link.substate] == period.outflows[substate]:
            return [product(before[0], flux.replace(Density, Distribution))]
        return [product(_convolved(before), flux), stay]

    def transform(self, quantity: Quantity) -> Expr | None:
        """The Laplace transform of the density, unless held clocks make it too long to write."""
        if not quantity.period.holds:
            return self._sum(quantity, self._s, timed=False)
        try:
            return add(*(self._held_transform(*share) for share in quantity.by_draw()))
        except TooLongError:
            return None

    def _inner(self, quantity: Quantity) -> Expr:
        if (found := self.transform(quantity)) is None or size(found) > LONGEST_HELD:
            raise TooLongError
        return found

    def _held_transform(self, scale: Expr, quantity: Quantity) -> Expr:
        """The transform by the clocks' own time, with each excursion discounted by its length."""

        def ends(period: Period) -> list[tuple[Move, Expr]]:
            return [(own[0].move, self._inner(q)) for q, own in self._kernel.row(period).items()]

        def mean(excursion: Excursion, reward: Reward) -> Expr:
            gains = {i: self._inner(accrual(p, reward)) for i, p in excursion.periods.items()}
            values[name := sp.Dummy()] = Passage(excursion, ends).total(gains)
            return name if values[name] else sp.S.Zero

        values: dict[Expr, Expr] = {}
        if len(quantity.period.places) > MOST_HELD_PLACES:
            raise TooLongError
        for hold in quantity.period.holds:
            values |= Passage(hold.excursion, ends).chances
        plain = without_holds(quantity, scale, quantity.period.discounted(), {}, mean)
        found = replace(self._integral(plain, self._s, timed=False), values)
        if (values and found.has(sp.Integral, AppliedUndef)) or size(found) > 3 * LONGEST_HELD:
            raise TooLongError
        return found

    def total(self, quantity: Quantity) -> Expr:
        """The transform at 0: p_ij or mu_i."""
        if quantity.tilde and self._kernel.transitions(quantity.period) == (quantity,):
            return sp.S.One
        return self._sum(quantity, sp.S.Zero, timed=False)

    def moment(self, quantity: Quantity) -> Expr:
        """Minus the transform's derivative at 0: m_ij, in a period whose clocks are never held."""
        return self._sum(quantity, sp.S.Zero, timed=True)

    def _sum(self, quantity: Quantity, shift: Expr, *, timed: bool) -> Expr:
        parts = [self._integral(part, shift, timed=timed) for part in self._kernel.parts(quantity)]
        for legs in quantity.folded:  # The transform of a convolution is a product.
            for k in range(len(legs)) if timed else [None]:
                factors = (self._sum(q, shift, timed=n == k) for n, q in enumerate(legs))
                parts.append(product(*factors))
        parts = [part for part in parts if part != 0]
        found = self._known(collect(parts) if len(parts) != 1 else parts[0])
        return found + quantity.beyond if quantity.beyond and not quantity.folded else found

    def _integral(self, quantity: Quantity, shift: Expr, *, timed: bool) -> Expr:
        period, t = quantity.period, self._t
        if not quantity.terms:
            return sp.S.Zero
        if not period.clocks:
            rate = add(*(term.factor for term in quantity.terms))
            outflow = add(period.outflows[0], shift)
            plain = product(rate, power(outflow, -1 - timed))
            return min(plain, _factored_ratio(rate, outflow, 1 + timed), key=size)
        pieces = self._pieces(quantity)
        if pieces is None:
            if isinstance(density := self._density(quantity), Survival):
                return _from_pieces(
                    density.args[0], ((sp.S.One, (sp.S.Zero,), False),), shift, timed
                )
            integrand = product(t ** int(timed), sp.exp(-shift * t), density)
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
        # Different excursions may have equal chances, and their difference must not divide.
        inner = {
            s for r in rates for s in r.free_symbols if s.name not in self._kernel.model.parameters
        }
        fixed = {rate.xreplace(dict.fromkeys(inner, sp.S.Zero)) for rate in rates}
        may_coincide = bool(inner) and (len(fixed) < len(rates))
        if period.largest_part > 1 or is_long or may_coincide:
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
