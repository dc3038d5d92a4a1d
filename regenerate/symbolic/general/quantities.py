"""A probability or a mean over one period, as a sum of that period's integrals."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import sympy as sp
from sympy import Expr

from regenerate.algebra.canonical import product
from regenerate.model.measures import Reward
from regenerate.process.periods import Event, Hold, Period


class Term(NamedTuple):
    """`factor` times the probability that `clock` ends in `substate`, or the mean time there."""

    substate: int
    clock: str | None
    factor: Expr


@dataclass(frozen=True, eq=False)
class Quantity:
    """A probability or a mean over one period, such as p_ij or mu_i: a sum of terms."""

    family: str
    """The family of its symbol: probability (p), sojourn (mu), length (nu), and so on."""
    period: Period
    terms: tuple[Term, ...]
    indices: tuple[int, ...]
    via: tuple[int, ...] = ()
    """The states in its superscript, through which the clock runs on."""
    tilde: bool = False
    """Whether it takes all paths together, in a lumped period."""
    cut: int = 0
    """The number that marks its period's cut in the symbol, or 0 for none."""
    label: str = ""
    """Tells apart the numbers of events of different measures, and a restart from other ends."""
    held: Reward | None = None
    """What it also gathers in the excursions in which the period's clocks are held."""

    folded: tuple[tuple["Quantity", ...], ...] = ()
    """What it gathers past its own period, in folded states: a sum of convolutions of these."""
    beyond: Expr = sp.S.Zero
    """The total of that part, in the symbols of other quantities."""

    @property
    def target(self) -> int:
        return self.indices[-1]

    @property
    def is_zero(self) -> bool:
        return not (self.terms or self.held or self.folded)

    def by_draw(self) -> list[tuple[Expr, "Quantity"]]:
        """The probability of each clock that the start may draw, with the quantity under it."""
        shares, first = [], 0
        for chance, period in self.period.drawn:
            own = (Term(k - first, c, x) for k, c, x in self.terms)
            terms = tuple(term for term in own if 0 <= term.substate < len(period.substates))
            held = self.held if period.holds else None
            shares.append((chance, replace(self, period=period, terms=terms, held=held)))
            first += len(period.substates)
        return [(p, q) for p, q in shares if not q.is_zero] if shares else [(sp.S.One, self)]


def event_terms(impulses: Mapping[Event | Hold, Expr]) -> tuple[Term, ...]:
    """The terms of the mean number of these events, each multiplied by its impulse."""
    weights: dict[tuple[int, str | None], Expr] = {}
    for event, impulse in impulses.items():
        key, weight = (event.substate, event.move.clock), event.move.weight
        weight = weight if impulse is sp.S.One else product(impulse, weight)
        # Multiplied out, so that c*lambda + (1 - c)*lambda is lambda.
        weights[key] = sp.expand_mul(weights[key] + weight) if key in weights else weight
    return tuple(Term(*key, weight) for key, weight in weights.items())


def stay_terms(substates: Iterable[int]) -> tuple[Term, ...]:
    return tuple(Term(substate, None, sp.S.One) for substate in substates)


def while_held(period: Period, reward: Reward) -> Reward | None:
    """The reward, if the period can earn any of it while its clocks are held."""
    for inner in period.inner:
        rates = (reward.rate(path[-1]) for path in inner.substates)
        if any(rates) or any(reward.impulse(event.move) for event in inner.moves):
            return reward
    return None


def accrual(period: Period, reward: Reward) -> Quantity:
    """The mean reward of one period. For rates, its density is the papers' M_i(t)."""
    rates = enumerate(reward.rate(path[-1]) for path in period.substates)
    terms = tuple(Term(k, None, rate) for k, rate in rates if rate is not sp.S.Zero)
    if reward.impulses:
        impulses = {e: w for e in period.moves if (w := reward.impulse(e.move)) is not sp.S.Zero}
        terms += event_terms(impulses)
    family = "events" if reward.impulses else "occupancy"
    return Quantity(family, period, terms, (period.start,), held=while_held(period, reward))
