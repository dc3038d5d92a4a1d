"""A validated model. States are known by their index throughout."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any, NamedTuple

from sympy import Expr, Integer, Rational, Symbol

from regenerate.algebra.canonical import product
from regenerate.errors import RegenerateError
from regenerate.graphs import reachable, reaching
from regenerate.model.conditions import Condition, vanishes
from regenerate.model.laws import Law
from regenerate.model.measures import Formula, Measure, Reward, formulas_in, rewards_in
from regenerate.model.moves import START, Move
from regenerate.model.names import STANDARD
from regenerate.model.report import ReportChoices
from regenerate.model.studies import Study
from regenerate.model.units import HOURS, Unit, unit_name

# States, in one message.
MOST_NAMED = 12

STATUSES = ("up", "degraded", "down", "failed")
COMMON_UNITS = (*HOURS, "shift", "cycle")


@dataclass(frozen=True)
class Parameter:
    """`definition` is as written; `value` has the earlier parameters' values put in."""

    name: str
    definition: Expr | None
    value: Expr | None
    about: str
    text: str = ""
    """The definition with the digits that were typed: 0.10 has one digit more than 0.1."""


@dataclass(frozen=True)
class Clock:
    name: str
    law: Law | None
    about: str
    resume: bool = False
    """Whether it is held at its age when a move stops it, and goes on from there later."""


@dataclass(frozen=True)
class State:
    name: str
    status: str
    tags: tuple[str, ...]
    about: str
    part: "Part | None" = None
    condition: str = ""
    """The conditions of its units, such as "O, Cs", for the diagram."""
    at: tuple[float, float] | None = None
    """The column and row at which its author wants it in the diagram."""


class Part(NamedTuple):
    """What a state of a table of stages stands for."""

    owner: int
    """The state of the user's table."""
    label: str
    """Its subscript: the owner's index, with a letter if the owner has several parts."""
    phases: tuple[tuple[str, int, int], ...]
    """Each clock that has several stages and is running or held, with its branch and stage."""
    drawn: str | None
    """The clock that was drawn on entry, if the owner draws one."""


def known_values(parameters: Mapping[str, Parameter]) -> dict[Expr, Expr]:
    """Each parameter's value: a number, or an expression in those that have none."""
    return {Symbol(name): p.value for name, p in parameters.items() if p.value is not None}


class Conversion(NamedTuple):
    """A value that was typed in another unit, with what it is in the model's."""

    subject: str | tuple[int, int]
    """A parameter, a clock, or the two states of a move."""
    typed: str
    value: Expr
    time_power: int


class Origin(NamedTuple):
    """The document that a model was built from, so that a study can build it with other values."""

    label: str
    document: Any
    changes: Mapping[str, str]
    powers: Mapping[str, tuple[float, float]]
    """The power of time of each parameter that has stated a unit. A new value keeps it."""
    outputs: Mapping[str, Expr] | None = None
    """What `Model.focused_on` has narrowed the measures to, if it has."""


@dataclass(frozen=True)
class Model:
    """A table of states and transitions with its measures. Make one with `regenerate.load`."""

    name: str
    title: str
    source: str = field(repr=False)
    time_unit: str = field(repr=False)
    parameters: dict[str, Parameter] = field(repr=False)
    clocks: dict[str, Clock] = field(repr=False)
    states: dict[int, State] = field(repr=False)
    entries: tuple[Move, ...] = field(repr=False)
    """The moves from START into each first state, with its probability as their weight."""
    moves: tuple[Move, ...] = field(repr=False)
    measures: dict[str, Measure] = field(repr=False)
    conditions: tuple[Condition, ...] = field(repr=False)
    sizes: tuple[Condition, ...] = field(repr=False)
    """Those of the conditions that fix a whole number on which an expansion has relied."""
    units: dict[str, str] = field(repr=False)
    """The unit of each parameter and measure that states one."""
    table_units: dict[str, Unit] = field(repr=False, compare=False)
    """The table's unit, for each parameter that states none and is converted with its cells."""
    conversions: tuple[Conversion, ...] = field(repr=False, compare=False)
    studies: tuple[Study, ...] = field(repr=False, compare=False)
    origin: Origin = field(repr=False, compare=False)
    draws: frozenset[int] = field(default=frozenset(), repr=False)
    """The states that draw one of their clocks on entry, by its weights. They do not race."""
    always_restarts: bool = field(default=False, repr=False)
    report: ReportChoices = field(default_factory=ReportChoices, repr=False, compare=False)

    @cached_property
    def values(self) -> dict[Expr, Expr]:
        return known_values(self.parameters)

    @cached_property
    def rows(self) -> dict[int, list[Move]]:
        """The moves out of each state."""
        rows: dict[int, list[Move]] = {index: [] for index in self.states}
        for move in self.moves:
            rows[move.source].append(move)
        return rows

    @property
    def start(self) -> int:
        """The first state, or START if that is random."""
        return START if self.entries[1:] else self.entries[0].target

    def first_state(self, start: int = START) -> int:
        """`start` if it is a state, and otherwise the first one listed for the model's start."""
        return self.entries[0].target if start == START else start

    @property
    def initial(self) -> dict[int, Expr]:
        """Each first state with its probability, written as (1 - p)/2 and not 1/2 - p/2."""
        return {move.target: product(*move.weight.primitive()) for move in self.entries}

    def reached_before(self, absorbing: Collection[int]) -> list[int]:
        """The states that the start leads to without entering `absorbing`, breadth first."""

        def targets(moves: Iterable[Move]) -> list[int]:
            return [move.target for move in moves if move.target not in absorbing]

        return reachable(targets(self.entries), lambda state: targets(self.rows[state]))

    @cached_property
    def reachable(self) -> list[int]:
        return self.reached_before(())

    @cached_property
    def rewards(self) -> dict[str, Reward]:
        return rewards_in(self.measures)

    @cached_property
    def formulas(self) -> dict[str, Expr]:
        return formulas_in(self.measures)

    @cached_property
    def synonyms(self) -> dict[str, str]:
        """The author's own name for a standard measure, as A_0 for `availability`."""
        found = {}
        for name in filter(self.rewards.__contains__, STANDARD):
            own = replace(self.rewards[name], name="", about="")
            others = (x for n, x in self.rewards.items() if n not in STANDARD)
            if same := next((x for x in others if replace(x, name="", about="") == own), None):
                found[name] = same.name
        return found

    def focused_on(self, outputs: Mapping[str, Expr]) -> "Model":
        """The model with only the measures that `outputs` need. A new name becomes a formula.

        A study that changes a value does this again, so the sets of states are never stale.
        """
        added = {name: Formula(name, "", expr) for name, expr in outputs.items()}
        every = self.measures | {name: m for name, m in added.items() if name not in self.measures}
        needed = replace(self, measures=every).measures_behind(map(Symbol, outputs))
        return replace(self, measures=needed, origin=self.origin._replace(outputs=outputs))

    @property
    def laws(self) -> list[Law]:
        return [clock.law for clock in self.clocks.values() if clock.law]

    @cached_property
    def process_inputs(self) -> set[Expr]:
        """The weights of the moves and the arguments of the laws."""
        arguments = (argument for law in self.laws for argument in law.arguments)
        return {move.weight for move in (*self.entries, *self.moves)}.union(arguments)

    @cached_property
    def measure_inputs(self) -> set[Expr]:
        """The weights of the rewards, and the formulas."""
        return {w for r in self.rewards.values() for w in r.weights}.union(self.formulas.values())

    @cached_property
    def has_fractions(self) -> bool:
        """Whether a cell, a law or a measure holds a number that is not whole."""
        exprs = self.process_inputs | self.measure_inputs
        return any(number.q > 1 for expr in exprs for number in expr.atoms(Rational))

    @property
    def settable(self) -> list[str]:
        """The names that a change may have."""
        return [*self.parameters, *self.clocks]

    @property
    def singular_unit(self) -> str:
        """The unit of time, with `Hours` and `h` as `hour`."""
        word = unit_name(self.time_unit) or self.time_unit.lower().removesuffix("s")
        return word if word in COMMON_UNITS else self.time_unit

    def followers(self, names: Iterable[str]) -> list[str]:
        """The other parameters whose values follow from these, in order."""
        given, found = set(names), []
        moving = set(given)
        for name, parameter in self.parameters.items():
            sources = () if parameter.definition is None else parameter.definition.free_symbols
            if name not in given and any(source.name in moving for source in sources):
                moving.add(name)
                found.append(name)
        return found

    def measures_behind(self, exprs: Iterable[Expr]) -> dict[str, Measure]:
        """The measures that `exprs` use, directly or through formulas, in order."""
        used = set().union(*(expr.free_symbols for expr in exprs))
        for name, formula in reversed(self.formulas.items()):
            if Symbol(name) in used:
                used |= formula.free_symbols
        return {name: m for name, m in self.measures.items() if Symbol(name) in used}

    @cached_property
    def stage_counts(self) -> list[Condition]:
        """Conditions such as k == 2, where a parameter is a number of stages or one of `sizes`."""
        fixed = (c for law in self.laws for c in law.conditions if c.relation == "==")
        return list({c.left: c for c in (*fixed, *self.sizes) if c.left.free_symbols}.values())

    @cached_property
    def weight_sums(self) -> list[Condition]:
        """Conditions such as a + b == 1, where weights sum to 1 only at the parameters' values."""
        counts = [condition.left for condition in self.stage_counts]
        equal = (c for c in self.conditions if c.relation == "==" and c.left not in counts)
        return [condition for condition in equal if not vanishes(condition.left - 1)]

    @cached_property
    def unit_sums(self) -> list[Expr]:
        """The sums that formulas may take for 1: those of weights, and a + b where b is 1 - a."""
        sums = [condition.left for condition in self.weight_sums if condition.left.is_Add]
        for name, parameter in self.parameters.items():
            if parameter.definition is not None and parameter.definition.is_Add:
                total = Symbol(name) + 1 - parameter.definition
                rows = (
                    set().union(*(m.weight.free_symbols for m in r)) for r in self.rows.values()
                )
                if total.is_Add and total not in sums and any(set(total.args) <= r for r in rows):
                    sums.append(total)
        return sums

    @property
    def assumed_sums(self) -> list[Expr]:
        """All that the formulas take to be 1, though its parameters could be varied apart."""
        return list(dict.fromkeys([*(c.left for c in self.weight_sums), *self.unit_sums]))

    def running(self, state: int) -> tuple[str, ...]:
        """The clocks that a state runs."""
        return tuple(dict.fromkeys(move.clock for move in self.rows.get(state, ()) if move.clock))

    @cached_property
    def overlaps(self) -> frozenset[int]:
        """The states with several clocks, of which one may keep its age on entry or on exit."""
        ends = {i for move in self.moves if move.keeps_age for i in (move.source, move.target)}
        if any(clock.resume for clock in self.clocks.values()):
            ends |= {i for i in self.states if any(self.clocks[c].resume for c in self.running(i))}
        return frozenset(i for i in ends if self.running(i)[1:])

    @cached_property
    def held(self) -> dict[str, frozenset[int]]:
        """For each clock that resumes, the states in which it can be held and go on later."""
        found = {}
        for name in (name for name, clock in self.clocks.items() if clock.resume):
            own = {i for i in self.states if name in self.running(i)}
            onward = {
                i: [m.target for m in row if not m.restart and m.clock != name]
                for i, row in self.rows.items()
            }
            waiting = reaching(own, onward).intersection(reachable(own, onward.__getitem__)) - own
            found[name] = frozenset(waiting)
        return {name: states for name, states in found.items() if states}

    @cached_property
    def is_simple(self) -> bool:
        """Whether each period has one clock that may run on, or one race that any move ends."""
        return not (self.overlaps or self.held or self.draws)

    def label(self, state: int) -> str:
        """A state's subscript."""
        part = self.states[state].part
        return part.label if part else str(state)

    def state_names(self, states: Iterable[int], separator: str = " or ") -> str:
        """The states' names, quoted for a message."""
        names = list(dict.fromkeys(f"`{self.states[index].name}`" for index in sorted(states)))
        if len(names) > MOST_NAMED:
            names[4:] = [f"{len(names) - 4:,} others"]
        return separator.join(names)

    def law(self, clock: str) -> Law:
        law = self.clocks[clock].law
        if law is None:
            raise RegenerateError(self.lawless([clock]))
        return law

    def lawless(self, clocks: Iterable[str]) -> str:
        """Which of these clocks has no law, or nothing if all have one."""
        return next((f"the clock `{c}` has no law" for c in clocks if not self.clocks[c].law), "")

    def openings(self, move: Move) -> list[Expr]:
        """The spans of time, between its earliest and another clock's latest, that a move needs.

        It is possible if its weight and all of these are positive.
        """
        if move.source in self.draws:
            return []
        laws = {name: self.clocks[name].law for name in self.running(move.source)}
        own = laws.pop(move.clock) if move.clock else None
        earliest = own.support[0] if own else 0
        return [law.support[1] - earliest for law in laws.values() if law and law.family.support]

    @cached_property
    def idle(self) -> dict[Move, Condition]:
        """The moves that cannot happen at the given values, each with what makes it so.

        Where clocks overlap, one that cannot end first must stay in its row, since it ages there.
        """
        subject = "the move it allows was idle when this module was built"

        @cache
        def shut(expr: Expr) -> bool:
            return Condition(expr, ">", Integer(0), "").fails(self.values)

        return {
            move: Condition(expr, "==" if expr is move.weight else "<=", Integer(0), subject)
            for move in (*self.entries, *self.moves)
            for expr in (
                *(() if move.source in self.overlaps else self.openings(move)),
                move.weight,
            )
            if shut(expr)
        }

    def without_idle_moves(self) -> "Model":
        if not self.idle:
            return self
        entries, moves = (
            [m for m in ms if m not in self.idle] for ms in (self.entries, self.moves)
        )
        return replace(self, entries=tuple(entries), moves=tuple(moves))
