"""The semi-Markov kernel: which probabilities and mean times a model has, and their symbols."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache, cached_property, partial
from string import ascii_lowercase

import sympy as sp
from sympy import Expr

from regenerate.algebra.canonical import product
from regenerate.algebra.expressions import Scratch, collect, size
from regenerate.model.measures import Reward, time_in
from regenerate.model.moves import Move
from regenerate.model.structure import Model
from regenerate.process.ages import Clocks
from regenerate.process.periods import Event, Excursion, Period, Periods
from regenerate.symbolic.general.excursions import Passage, without_holds
from regenerate.symbolic.general.quantities import (
    Quantity,
    accrual,
    event_terms,
    stay_terms,
    while_held,
)
from regenerate.symbolic.notation.symbols import Notation

# In operations: a longer mean over an excursion gets a name.
LONGEST_UNNAMED = 5
# With more regenerative states than this, each keeps its own mean, though some are equal.
MOST_SHARING = 6

Row = tuple[Quantity, ...]


def _never_stopped(period: Period) -> Iterator[str]:
    """Of the clocks that overlap in a period, those that always run to their end."""
    for clock in period.clocks if period.overlaps and not (period.drawn or period.holds) else ():
        own = {k for k, running in enumerate(period.running) if clock in running}
        if all(e.to in own for e in period.events if e.substate in own and e.move.clock != clock):
            yield clock


class Kernel:
    """The probabilities and mean times that the measures need, each made once under its symbol."""

    def __init__(self, model: Model, notation: Notation | None = None) -> None:
        self.model = model
        self.notation = notation or Notation(model)
        self.quantities: dict[Expr, Quantity] = {}
        """Each after those of the periods within its own."""
        self.excursions: dict[Expr, Expr] = {}
        """The named probabilities and means over excursions, in the quantities of their periods."""
        self.order: list[Expr] = []
        """The symbols of both, each after those that define it."""
        self.cuts: list[frozenset[int]] = []
        """The absorbing sets that mark a symbol; the mark is the position, from 1."""
        self.extended: set[Period] = set()
        """The periods whose symbol of a length is taken by their length with folded states."""
        self.equal_means: dict[Expr, dict[tuple[int, Clocks], None]] = {}
        """Each mean stay that also stands for the time for which clocks run from another state."""
        found = Periods(model)
        self.period, self.periods = found.period, found.embedded
        self._rows: dict[Period, dict[Quantity, list[Event]]] = {}
        self._names: dict[Expr, Expr] = {}
        self._parts: dict[Quantity, list[Quantity]] = {}
        self._resolved, self._scratch = cache(self._resolve), Scratch("#excursion ")
        self._passage_of = cache(lambda excursion: Passage(excursion, self._ends, self._scratch))

    def symbol(self, quantity: Quantity, family: str = "") -> Expr:
        """The quantity's symbol, or its counterpart in another family: m_ij for p_ij."""
        return self.notation.symbol(
            family or quantity.family,
            quantity.indices,
            quantity.via,
            tilde=quantity.tilde,
            cut=quantity.cut,
            label=quantity.label,
        )

    def in_order(self) -> list[Quantity]:
        """The quantities made so far, by family and then by state."""
        glyphs = self.notation.glyphs
        return sorted(self.quantities.values(), key=lambda q: glyphs[self.symbol(q).name].order)

    def register(self, quantity: Quantity) -> Quantity:
        if (symbol := self.symbol(quantity)) not in self.quantities:
            self.parts(quantity)
            self.quantities[symbol] = quantity
            self.order.append(symbol)
        return self.quantities[symbol]

    def has_law(self, quantity: Quantity) -> bool:
        """Whether a clock runs in its period, or in the folded states past it."""
        later = filter(None, map(self.quantities.get, quantity.beyond.free_symbols))
        return bool(quantity.period.clocks) or any(map(self.has_law, later))

    def mark(self, period: Period) -> int:
        if period.cut and period.cut not in self.cuts:
            self.cuts.append(period.cut)
        return self.cuts.index(period.cut) + 1 if period.cut else 0

    def _named(self, value: Expr, longest: int) -> Expr:
        """A mean over an excursion, with names for its steps, and for itself if it is long."""
        number = partial(self.notation.numbered, "excursion")
        (value,), steps = self._scratch.publish([value], number, {})
        if size(value) > longest:
            if value not in self._names:
                self._names[value] = number()
                steps[self._names[value]] = value
            value = self._names[value]
        self.excursions |= steps
        self.order += steps
        return value

    def _resolve(self, period: Period) -> tuple[Period, dict[Expr, Expr]]:
        """The period with its excursions' outcomes in the p's of their periods, and those."""
        found = {
            symbol: self._named(chance, 0)
            for hold in period.holds
            for symbol, chance in self._passage_of(hold.excursion).chances.items()
        }
        return period.with_chances(found) if found else period, found

    def _ends(self, period: Period) -> list[tuple[Move, Expr]]:
        return [(events[0].move, self.symbol(q)) for q, events in self.row(period).items()]

    def _gathered(self, excursion: Excursion, reward: Reward) -> Expr:
        gains = {i: self.gain(period, reward) for i, period in excursion.periods.items()}
        return self._named(self._passage_of(excursion).total(gains), LONGEST_UNNAMED)

    def parts(self, quantity: Quantity) -> list[Quantity]:
        """The quantity as a sum of others, over periods in which no clock is drawn or held."""
        if not (quantity.period.drawn or quantity.period.holds):
            return [quantity]
        if quantity not in self._parts:
            self._parts[quantity] = [
                without_holds(share, chance, *self._resolved(share.period), self._gathered)
                for chance, share in quantity.by_draw()
            ]
        return self._parts[quantity]

    @cached_property
    def regenerative(self) -> list[int]:
        return list(self.periods())

    def first_moves(self, state: int) -> Period:
        """The period from `state` that any move ends, which gives p_ij and mu_i."""
        return self.period(state, self.model.states)

    def _passage(self, period: Period, events: list[Event], label: str = "") -> Quantity:
        indices = period.start, events[0].move.target
        via = () if period.lumped else period.substates[events[0].substate][1:]
        cut = self.mark(period) if period.lumped else 0
        terms = event_terms(dict.fromkeys(events, sp.S.One))
        return self.register(
            Quantity("probability", period, terms, indices, via, period.lumped, cut, label)
        )

    def row(self, period: Period) -> dict[Quantity, list[Event]]:
        """Each transition with its moves. Where a clock may be held, a restart is one apart."""
        if period not in self._rows:
            groups: dict[tuple[int, int, bool], list[Event]] = {}
            for event in period.ends:
                place, target = (
                    0 if period.lumped or period.drawn else event.substate,
                    event.move.target,
                )
                drops = event.move.restart and any(
                    period.start in s for s in self.model.held.values()
                )
                groups.setdefault((place, target, drops), []).append(event)
            self._rows[period] = {
                self._passage(
                    period, groups[k], "r" * (k[2] and (*k[:2], False) in groups)
                ): groups[k]
                for k in sorted(groups)
            }
        return self._rows[period]

    def transitions(self, period: Period) -> Row:
        """The ways in which the period can end. Their probabilities sum to 1."""
        return tuple(self.row(period))

    def stay(self, period: Period, place: int) -> Expr:
        """The mean time that the period spends in one of its places."""
        path = period.places[place]
        terms = stay_terms(k for k, substate in enumerate(period.substates) if substate == path)
        if period.lumped:
            indices, cut = (period.start, path[0]), self.mark(period)
            held = while_held(period, time_in(path))
            quantity = Quantity("sojourn", period, terms, indices, tilde=True, cut=cut, held=held)
        else:
            quantity = Quantity("sojourn", period, terms, (period.start,), path[1:])
        return self.symbol(self.register(quantity))

    def _wait(self, period: Period, clocks: Clocks, states: Iterable[int]) -> Expr | None:
        """The mean stay in one of the states that only waits for these clocks, if any does."""
        model = self.model
        for state in (i for i in states if i not in model.draws):
            if model.running(state) == clocks and all(move.clock for move in model.rows[state]):
                mean = self.stay(self.first_moves(state), 0)
                self.equal_means.setdefault(mean, {})[period.start, clocks] = None
                return mean
        return None

    def _whole_time(self, period: Period, places: Collection[int]) -> Expr | None:
        """A clock's mean, if it overlaps others, runs in just these places and is never stopped."""
        paths = {period.places[place] for place in places}
        for clock in _never_stopped(period):
            pairs = zip(period.substates, period.running, strict=True)
            if all((path in paths) == (clock in running) for path, running in pairs):
                return self._wait(period, (clock,), self.model.reachable)
        return None

    def length(self, period: Period) -> Expr:
        """The period's mean length."""
        places = range(len(period.places))
        if mean := self._whole_time(period, places):
            return mean
        # One or two sojourn times are as short as a new symbol.
        stays = (self.stay(period, place) for place in places)
        if not period.lumped and len(places) <= (2 if period.cut else 1):
            return sp.Add(*stays)
        # If nothing interrupts the clock, a state that only waits for it has the same mean.
        is_whole = not (period.overlaps or period.holds or any(period.exit_rates))
        is_inner = any(period.start in states for states in self.model.held.values())
        if is_whole and (
            is_inner or period in self.extended or not self.regenerative[MOST_SHARING:]
        ):
            waiting = self.model.reachable if is_inner else self.regenerative
            if mean := self._wait(period, period.clocks, waiting):
                return mean
        if period in self.extended:
            return sp.Add(*stays)
        terms, held = stay_terms(range(len(period.substates))), time_in(self.model.states)
        quantity = Quantity("length", period, terms, (period.start,), cut=self.mark(period))
        return self.symbol(
            self.register(replace(quantity, held=held) if period.holds else quantity)
        )

    def time_in(self, period: Period, places: Sequence[int]) -> Expr:
        if len(places) == len(period.places):
            return self.length(period)
        mean = self._whole_time(period, places)
        return mean or sp.Add(*(self.stay(period, place) for place in places))

    def counted(self, period: Period, reward: Reward) -> dict[Quantity, Expr]:
        """The mean of a reward's impulses in one period, as quantities with their multipliers."""
        # An entry into a set ends the period, so it is the end of any excursion too.
        events = period.events if reward.is_probability else period.moves
        rest = {e: w for e in events if (w := reward.impulse(e.move)) is not sp.S.Zero}
        # A transition whose moves all earn the same impulse w adds w p_ij. Others need a symbol.
        whole = {}
        for quantity, group in self.row(period).items():
            if group[0] in rest and len(set(map(rest.get, group))) == 1:
                whole[quantity], *_ = map(rest.pop, group)
        links = [e for e in rest if isinstance(e, Event) and e.to is not None and not period.lumped]
        if len(links) == len(rest) and (reward.is_probability or not while_held(period, reward)):
            return whole | {self._passage(period, [link]): rest[link] for link in links}
        counts = [name for name, other in self.model.rewards.items() if other.impulses]
        rounds, letter = divmod(counts.index(reward.name), len(ascii_lowercase))
        label = ascii_lowercase[letter] * (rounds + 1) if len(counts) > 1 else ""
        return {self.register(replace(accrual(period, reward), label=label)): sp.S.One}

    def free_term(self, period: Period, reward: Reward) -> dict[Quantity, Expr]:
        """The quantities of a renewal equation's free term, with their multipliers."""
        if reward.impulses:
            return self.counted(period, reward)
        return {} if (quantity := accrual(period, reward)).is_zero else {quantity: sp.S.One}

    def gain(self, period: Period, reward: Reward) -> Expr:
        """The mean reward of one period. A period that never ends counts as of length 1."""
        if period.is_dead_end:
            return reward.rate(period.start)
        for clock in _never_stopped(period) if reward.impulses else ():
            impulses = {(e.move.clock == clock, reward.impulse(e.move)) for e in period.events}
            if len(own := impulses - {(False, sp.S.Zero)}) == 1 and (only := own.pop())[0]:
                return only[1]  # Just that clock's end is counted, and it comes once.
        levels: dict[Expr, list[int]] = {}
        for place, path in enumerate(period.places):
            levels.setdefault(reward.rate(path[-1]), []).append(place)
        terms = [product(rate, self.time_in(period, own)) for rate, own in levels.items() if rate]
        counted = self.counted(period, reward) if reward.impulses else {}
        row = self.transitions(period)
        if row[0] in counted and len(set(map(counted.get, row))) == 1:
            terms.append(counted[row[0]])  # The probabilities of a row sum to 1.
            counted = {q: weight for q, weight in counted.items() if q not in row}
        return collect([*terms, *(product(w, self.symbol(q)) for q, w in counted.items())])
