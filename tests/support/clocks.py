"""Random tables whose clocks overlap, are held or are drawn. It shares no code with the package.

    table = random_table("held", seed)
    model = table.model(table.staged_laws())    # or table.general_laws()
    exact_answers(model)                        # from tests.support.clock_chain

A table is drawn again until every state can be reached and it shows its family's feature.
"""

import random
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

FAMILIES = ("together", "held", "apart", "drawn", "always", "any")

_SPLITS = {1: [["1"]], 2: [["w", "1 - w"], ["1/3", "2/3"]], 3: [["w/2", "w/2", "1 - w"]]}
# Each has a mean near 1/r. A fixed time lies inside the other laws' supports.
_GENERAL = (
    "weibull(2, 1/{r})",
    "weibull(0.8, 1/{r})",
    "lognormal(-log({r}), 0.5)",
    "gamma(1.5, 1.5*{r})",
    "gamma(0.6, 0.6*{r})",
    "uniform(0.2/{r}, 2.2/{r})",
    "deterministic(1/{r})",
)


class Move(NamedTuple):
    source: int
    target: int
    clock: str | None
    weight: str


class Situation(NamedTuple):
    state: int
    running: frozenset[str]
    cohorts: tuple[frozenset[str], ...]
    """The running and held clocks, grouped by the moment at which they started, oldest first."""

    @property
    def held(self):
        return frozenset().union(*self.cohorts) - self.running


@dataclass
class Table:
    family: str
    seed: int
    rows: list[tuple[str, ...]]
    """The clocks of each state."""
    resume: set[str]
    draws: set[int]
    always: bool
    start: dict[int, str]
    moves: list[Move] = field(default_factory=list)
    restarts: set[tuple[int, int]] = field(default_factory=set)

    @property
    def clocks(self):
        return sorted(set().union(*self.rows))

    def _random(self, purpose):
        return random.Random(f"{self.family} {self.seed} {purpose}")

    def _entries(self, state, cohorts):
        aged, row = frozenset().union(*cohorts), self.rows[state]
        choices = [row]
        if state in self.draws:
            choices = [[c] for c in row if c in aged] or [[c] for c in row]
        for running in map(frozenset, choices):
            kept = (cohort & (running | self.resume) for cohort in cohorts)
            yield Situation(state, running, tuple(filter(None, (*kept, running - aged))))

    @cached_property
    def steps(self):
        """Each situation that can come about, with its moves and the situations that follow."""
        found, waiting = {}, [s for state in self.start for s in self._entries(state, ())]
        while waiting:
            if (now := waiting.pop()) not in found:
                found[now] = []
                for move in self.moves:
                    if move.source == now.state and move.clock in (None, *now.running):
                        is_fresh = self.always or move[:2] in self.restarts
                        cohorts = [] if is_fresh else [c - {move.clock} for c in now.cohorts]
                        found[now] += [(move, s) for s in self._entries(move.target, cohorts)]
                waiting += [after for _, after in found[now]]
        return found

    def is_nested(self, clocks):
        """Whether at most one of these runs at a time, and it is the last of them to have begun."""
        for now in self.steps:
            order = [cohort & clocks for cohort in now.cohorts if cohort & clocks]
            running = now.running & clocks
            if any(len(cohort) > 1 for cohort in order) or (running and running != order[-1]):
                return False
        return True

    @cached_property
    def needs_stages(self):
        """Clocks that must have stages, so that those without never run apart and are nested."""
        if self.family not in ("apart", "any") or self.always:
            return frozenset()
        general = set()
        for clock in self._random("general").sample(self.clocks, len(self.clocks)):
            if self.is_nested(general | {clock}):
                general.add(clock)
        return frozenset(self.clocks) - general

    def staged_laws(self, variant=0):
        rng, laws = self._random(f"staged {variant}"), {}
        for c in self.clocks:
            k = rng.choice([0, 1, 2, 2, 2, 3, 3])
            mixed = f"hyperexponential(1/4, r_{c}/2, 2*r_{c})"
            laws[c] = {0: mixed, 1: f"exponential(r_{c})"}.get(k, f"erlang({k}, {k}*r_{c})")
        return laws

    def general_laws(self, variant=0, *, everywhere=False):
        """Laws without stages, but for `needs_stages`. `everywhere` is for the simulation."""
        rng, staged = self._random(f"general {variant}"), self.staged_laws(variant)
        laws = {c: rng.choice(_GENERAL).format(r=f"r_{c}") for c in self.clocks}
        return laws | {c: staged[c] for c in self.needs_stages if not everywhere}

    def _measures(self, rng):
        def some():
            return [f"S{i}" for i in rng.sample(range(len(self.rows)), rng.choice([1, 1, 2]))]

        def later():
            return [name for name in some() if name != "S0"] or ["failed"]

        def events():
            pairs = ("S{} -> S{}".format(*move) for move in rng.sample(self.moves, 2))
            return [rng.choice(self.clocks), *dict.fromkeys(pairs)]

        def weighted(keys, *more):
            return {key: rng.choice(["1", "2", "u", "1 - v", "u*v", *more]) for key in keys}

        return {
            "passage": {"time_to": later()},
            "share": {"time_in": some()},
            "output": {"time_in": weighted([*some(), "up"], "-v")},
            "hours": {"time_in": some(), "until": later()},
            "earned": {"time_in": weighted([*some(), "up"]), "until": later()},
            "ends": {"count": [rng.choice(self.clocks)]},
            "falls": {"count": ["up -> failed", *events()]},
            "cost": {"count": weighted(events(), "-v")},
            "repairs": {"count": [rng.choice(self.clocks)], "until": later()},
            "spent": {"count": weighted(events()), "until": later()},
            "first": {"reach": later(), "before": later()},
            "ever": {"reach": later()},
            "profit": {"formula": "u*availability - cost"},
        }

    def model(self, laws=None):
        """The model's dict, under `staged_laws()` unless given. A law of "" leaves a clock none."""
        rng, laws = self._random("model"), self.staged_laws() if laws is None else laws
        speeds = [f"{k}/13" for k in rng.sample(range(8, 20), len(self.clocks))]
        values = {name: f"{rng.randint(3, 10)}/11" for name in "abc"}
        values |= {f"r_{c}": speed for c, speed in zip(self.clocks, speeds, strict=True)}
        middle = rng.choices(
            ["up", "degraded", "down", "failed"], [4, 2, 1, 1], k=len(self.rows) - 2
        )
        rows = {}
        for move in self.moves:
            cell = rows.setdefault(f"S{move.source}", {}).setdefault(f"S{move.target}", {})
            term = f"({move.weight})*{move.clock}(t)" if move.clock else move.weight
            term = term.removeprefix("(1)*")
            cell["rate"] = f"{cell['rate']} + {term}" if cell else term
            if move[:2] in self.restarts:
                cell["restart"] = "true"
        return ({"restart": "always"} if self.always else {}) | {
            "parameters": values | {"w": f"{rng.randint(3, 7)}/10", "u": "7/4", "v": "3/10"},
            "clocks": {
                c: {"law": laws.get(c, "")} | ({"resume": "true"} if c in self.resume else {})
                for c in self.clocks
            },
            "states": {f"S{i}": status for i, status in enumerate(["up", *middle, "failed"])},
            "start": {f"S{i}": weight for i, weight in self.start.items()},
            "transitions": rows,
            "measures": self._measures(rng),
        }


def _skeleton(family, seed, rng):
    size, clocks = rng.randint(3, 7), "ghfk"[: rng.randint(2, 4)]
    widths = {"held": [2, 8, 1, 0], "drawn": [2, 4, 4, 1]}.get(family, [1, 4, 4, 1.5])
    resume = {c for c in clocks if family in ("any", "always") and rng.random() < 0.35}
    if family == "held":
        resume = set(clocks[: rng.choice([1, 1, 2, 2, 3])])
    rows = []
    for width in rng.choices(range(4), widths, k=size):
        pool = [c for c in clocks if family != "held" or width == 1 or c not in resume]
        rows.append(tuple(sorted(rng.sample(pool, min(width, len(pool))))))
    drawing = {"drawn": 1, "any": 0.3, "always": 0.15}.get(family, 0)
    draws = {i for i, row in enumerate(rows) if row[1:] and rng.random() < drawing}
    always = family == "always" or (family == "any" and rng.random() < 0.05)
    start = {0: "w", rng.randrange(1, size): "1 - w"} if rng.random() < 0.25 else {0: "1"}
    return Table(family, seed, rows, resume, draws, always, start)


def _mixes_ages(table, source, target, clock):
    """Whether the move would start one clock while another runs on."""
    after = set(table.rows[target])
    carried = after.intersection(table.rows[source]) - {clock}
    return bool(carried) and carried != after


def _add_moves(table, rng):
    size = len(table.rows)
    is_joint = table.family in ("together", "held")

    def add(source, clock, weight):
        taken = {m.target for m in table.moves if (m.source, m.clock) == (source, clock)}
        entered = {0, *(m.target for m in table.moves)}
        odds = [
            (j not in taken)
            * (0.3 if j == source else 1 if j in entered else 3)
            * (0.1 if is_joint and _mixes_ages(table, source, j, clock) else 1)
            for j in range(size)
        ]
        (target,) = rng.choices(range(size), odds)
        table.moves.append(Move(source, target, clock, weight))
        if rng.random() < 0.08 or (is_joint and _mixes_ages(table, source, target, clock)):
            table.restarts.add((source, target))

    for i, row in enumerate(table.rows):
        is_dead_end = i and not row and rng.random() < 0.2
        for _ in range(0 if is_dead_end else rng.choice([0, 1, 1, 2] if row else [1, 2, 2])):
            add(i, None, rng.choice(["a", "b", "c", "2*a", "b/2", "1/2"]))
        chances = rng.choice(_SPLITS[len(row)]) if i in table.draws else ["1"] * len(row)
        for clock, chance in zip(row, chances, strict=True):
            for share in rng.choice(_SPLITS[rng.choice([1, 1, 1, 2])]):
                factors = [factor for factor in (chance, share) if factor != "1"] or ["1"]
                add(i, clock, "({})*({})".format(*factors) if factors[1:] else factors[0])


def _may_have_two_ages(table, state):
    """Whether the rows alone leave it open that two clocks of a draw have ages."""
    choices = set(table.rows[state])
    held = choices & table.resume
    for other, row in enumerate(table.rows):
        shared = choices.intersection(row)
        leads = any(move[:2] == (other, state) for move in table.moves)
        is_race = len(shared) > 1 and other not in table.draws
        if (is_race and (held or leads)) or (shared and held - shared):
            return True
    return False


def _shows_its_family(table):
    steps = [(now, move, after) for now, own in table.steps.items() for move, after in own]
    carried = [
        (now, after)
        for now, move, after in steps
        if move[:2] not in table.restarts and (now.running & after.running) - {move.clock}
    ]
    resumed = {
        clock
        for now, move, after in steps
        if move[:2] not in table.restarts
        for clock in now.held & after.running
    }
    if table.family == "together":
        return any(
            len(now.running) > 1 and move.clock and (now, after) in carried
            for now, move, after in steps
        )
    if table.family == "held":
        is_nested = all(not s.running or s.running == s.cohorts[-1] for s in table.steps)
        depth = max(len(s.cohorts) for s in table.steps if s.running) if resumed else 0
        # One seed in three has a clock that runs while two are held.
        return is_nested and resumed == table.resume and depth >= (3 if table.seed % 3 == 2 else 2)
    if table.family == "apart":
        return any(len(s.cohorts) > 1 for s in table.steps)
    if table.family == "drawn":
        # Every other seed carries a clock into a draw from another state.
        kept = any(b.state in table.draws and a.state != b.state for a, b in carried)
        return bool(table.draws) and (kept or table.seed % 2 == 0)
    if table.family == "always":
        return any(len(s.cohorts) > 1 for s in replace(table, always=False).steps)
    return bool(carried or resumed or table.draws)


def random_table(family, seed):
    assert family in FAMILIES
    rng = random.Random(f"{family} {seed}")
    while True:
        table = _skeleton(family, seed, rng)
        if len(table.clocks) < 2 or not table.resume.issubset(table.clocks):
            continue
        _add_moves(table, rng)
        if any(_may_have_two_ages(table, state) for state in table.draws):
            continue
        if len({s.state for s in table.steps}) == len(table.rows) and _shows_its_family(table):
            return table
