"""The limit s -> 0 of N(s)/D(s), taken term by term: each measure as N/D in the p's and means.

Each q*(s) is p - m s + o(s), and the p's of a row sum to 1, so no limit is taken symbolically. A
total until absorption is Cramer's rule at s = 0, with the mean reward of each period on the right.
In the long run D(0) = 0, and D'(0) is the same sum of cofactors as N(0), with the periods' mean
lengths in place of their rewards.
"""

from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import sympy as sp
from sympy import Expr

from regenerate.algebra.canonical import add, product
from regenerate.algebra.expressions import (
    Scratch,
    collect,
    in_order,
    needed,
    repeats,
    shared_size,
    size,
    symbols_in,
    use_unit_sums,
)
from regenerate.algebra.expressions import replace as rename
from regenerate.graphs import closed_classes
from regenerate.model.conditions import vanishes
from regenerate.model.measures import Kind, Reward
from regenerate.model.moves import START, Move
from regenerate.model.structure import Model
from regenerate.process.solver import trapped
from regenerate.symbolic.general.cofactors import OUT, cofactors
from regenerate.symbolic.general.determinants import Expansion, Rows, TooLongError, Vector
from regenerate.symbolic.general.kernel import Kernel
from regenerate.symbolic.general.renewal import LONGEST_EXPANDED, LONGEST_WHOLE, Equations, on_entry
from regenerate.symbolic.size_limits import MOST_EDITED, editor_for
from regenerate.symbolic.steps import Steps

# In operations: sums up to this size, all together, are left without named cofactors.
PLAIN = 40
# A part of this size gets a name if N and D both have it.
LONG_REPEAT = 8


@dataclass(frozen=True)
class Limit:
    """N/D, which is 1/0 for an infinite time. `reason` explains a result out of the ordinary."""

    N: Expr
    D: Expr
    reason: str = ""


class _Limits:
    def __init__(self, kernel: Kernel) -> None:
        self.kernel = kernel
        self.model = kernel.model
        self.scratch = Scratch()
        self.repeated: set[Expr] = set()
        self.named: dict[Expr, Expr] = {}
        """The cofactors, and the probabilities of parallel paths together."""

    def probabilities(self, equations: Equations, states: Collection[int]) -> Rows:
        rows: dict[int, dict[int, Expr]] = {i: {} for i in states}
        for i, row in rows.items():
            for quantity in equations.rows[i]:
                earlier = row.get(quantity.target, sp.S.Zero)
                row[quantity.target] = add(earlier, self.kernel.symbol(quantity))
            if len(row) == 1:
                rows[i] = dict.fromkeys(row, sp.S.One)
        return rows

    def from_start(self, equations: Equations, states: Collection[int]) -> Rows:
        """The rows of a passage, with one more for the start if that is random."""
        rows = self.probabilities(equations, states)
        return {START: self.model.initial, **rows} if self.model.start == START else rows

    def expanded(self, rows: Rows, root: int, rights: list[Vector]) -> list[Expr]:
        """Each numerator as Σ cofactor × right side, or in nested brackets if that is shorter."""
        expansion = Expansion(rows, stochastic=True)
        nested = []
        for right in rights:
            nested.append(expansion.numerator(root, right))
            if shared_size(nested[-1:]) > LONGEST_EXPANDED:
                raise TooLongError
        cofactors = {i: expansion.numerator(root, {i: sp.S.One}) for i in rows}
        whole_rows = [
            whole for row in rows.values() if row and (whole := add(*row.values())).is_Add
        ]
        sums = []
        for right, along_paths in zip(rights, nested, strict=True):
            by_state = collect(product(right[i], cofactors[i]) for i in rows)
            forms = [by_state, along_paths]
            if root == START and right == _exits(rows):  # Each start would spell out D anew.
                forms = [expansion.determinant()]
            sums.append(min((use_unit_sums(form, whole_rows) for form in forms), key=size))
        return sums

    def by_cofactors(
        self, rows: Rows, root: int, rights: list[Vector], named: dict[Expr, Expr] | None
    ) -> list[Expr]:
        """Each numerator as one sum over the cofactors, which have their symbols if `named`."""
        symbol = self.kernel.notation.symbol

        def keep(value: Expr, family: str, *indices: int) -> Expr:
            if named is not None and value in self.scratch.definitions and value not in named:
                name = symbol(family, indices)  # The step is the cofactor, and takes its name.
                named[name], named[value] = self.scratch.definitions[value], name
                return name
            if value.is_Atom or named is None:
                return value if size(value) < 2 else self.scratch.keep(value)
            known = next((name for name, own in named.items() if own == value), None)
            name = known or symbol(family, indices, tilde=family == "probability")
            if name in self.kernel.quantities:
                return self.scratch.keep(value)
            named[name] = value
            return name

        rows = {
            i: {
                j: keep(p, "probability", i, j) if p.is_Add and i not in (j, START) else p
                for j, p in row.items()
            }
            for i, row in rows.items()
        }
        weights = cofactors(rows, root, self.scratch, lambda i, value: keep(value, "cofactor", i))
        return [collect(product(weights[i], right[i]) for i in rows) for right in rights]

    def length(self, sums: list[Expr], named: Mapping[Expr, Expr]) -> int:
        """The operations that the sums take as they are printed, with their steps."""
        steps = needed(sums, {**self.scratch.definitions, **named})
        return sum(map(size, (*sums, *(value for _, value in steps))))

    def cofactor_sums(
        self, rows: Rows, root: int, rights: list[Vector], *, is_shared: bool = False
    ) -> list[Expr]:
        """Cramer's numerator at `root` for each right side, up to one common factor.

        If the cofactors are shared by the measures of the long run, they may get their symbols.
        """
        sums = None
        with suppress(TooLongError):
            found = self.expanded(rows, root, rights)
            sums = found if all(shared_size([s]) <= LONGEST_EXPANDED for s in found) else None
        if len(self.model.states) <= MOST_EDITED and (sums is None or sum(map(size, sums)) > PLAIN):
            named: dict[Expr, Expr] = {}
            other = self.by_cofactors(rows, root, rights, named if is_shared else None)
            if sums is None or self.length(other, named) < _printed_size(sums, is_shared):
                renamed = named.keys() & self.scratch.definitions.keys()
                self.scratch.definitions |= {name: named.pop(name) for name in renamed}
                self.named |= named
                return other
        if sums is not None:
            for expr in sums:
                self.repeated |= repeats([expr], 2) if size(expr) > LONGEST_WHOLE else set()
            return sums
        # The expansion is too long, so eliminate states, with all absorbing ones taken as one.
        exits = _exits(rows)
        chain = {
            i: {j: p for j, p in row.items() if j in rows} | ({OUT: exits[i]} if exits[i] else {})
            for i, row in rows.items()
        }
        steps = Steps(chain, root, self.scratch)
        return [steps.flow(OUT) if right == exits else steps.accrued(right) for right in rights]

    def total(self, equations: Equations) -> Limit:
        model, reward, earning = self.model, equations.measure, equations.earning
        if stuck := trapped(equations.graph, earning):
            is_open = any(weight.free_symbols for weight in reward.weights)
            proviso = " It is finite only where the weights that apply there are 0." * is_open
            return Limit(sp.S.One, sp.S.Zero, self.why_infinite(reward, stuck) + proviso)
        if not earning:
            firsts = model.state_names(model.initial)
            reason = f"The start, {firsts}, is in the set already."
            return Limit(
                on_entry(model, reward), sp.S.One, why_zero(reward) if equations.rows else reason
            )
        rows = self.from_start(equations, [i for i in equations.rows if i in earning])
        gains = {
            i: on_entry(model, reward) if i == START else self.gain(equations, i) for i in rows
        }
        exits = _exits(rows)
        if all(vanishes(gains[i] - p) if i == START else gains[i] == p for i, p in exits.items()):
            return Limit(sp.S.One, sp.S.One)
        n, d = self.cofactor_sums(rows, model.start, [gains, exits])
        if size(n) + size(d) > LONGEST_WHOLE:
            self.repeated |= repeats([n, d], LONG_REPEAT)
            self.repeated |= {p for i, p in exits.items() if p.is_Add and i != START}
        return Limit(n, d)

    def why_infinite(self, reward: Reward, stuck: list[int]) -> str:
        names, goal = self.model.state_names, reward.absorbing
        subject = "time" if reward.kind is Kind.TIME_TO else "total"
        if not goal:
            return f"The {subject} is infinite: no state ends it."
        if self.model.start in stuck:
            cause = f"no path leads from {names([self.model.start])} to {names(goal)}"
            return f"The {subject} is infinite: {cause}."
        cause = f"the system can enter {names(stuck)}, and from there never reach {names(goal)}"
        return f"The mean {subject} is infinite: {cause}."

    def gain(self, equations: Equations, state: int) -> Expr:
        return equations.kernel.gain(equations.periods[state], equations.measure)

    def long_run(self, systems: list[Equations]) -> list[Limit]:
        """The limits of systems that share their rows. Each closed class has its own N/D."""
        first, start = systems[0], self.model.start
        classes = sorted(closed_classes(first.graph))
        fractions = []
        for states in classes:
            periods = {i: first.periods[i] for i in states}
            lengths = {
                i: sp.S.One if period.is_dead_end else first.kernel.length(period)
                for i, period in periods.items()
            }
            rights: list[Vector] = [{i: self.gain(e, i) for i in states} for e in systems]
            rows, root = self.probabilities(first, states), start if start in states else states[0]
            d, *numerators = self.cofactor_sums(
                rows, root, [lengths, *rights], is_shared=not classes[1:]
            )
            fractions.append([_reduced(n, d) for n in numerators])
        if all(state in classes[0] for state in self.model.initial):
            return fractions[0]
        ends = [set().union(*map(first.passed, states)) for states in classes]
        where = " or in ".join(f"{{{self.model.state_names(states, ', ')}}}" for states in ends)
        reason = f"In the long run the system stays in {where}."
        if len(classes) == 1:
            reason = "" if ends[0].issuperset(self.model.reachable) else reason
            return [replace(limit, reason=reason) for limit in fractions[0]]
        recurrent = {i for states in classes for i in states}
        rows = self.from_start(first, [i for i in first.rows if i not in recurrent])
        goals: list[Collection[int]] = [recurrent, *classes]
        d, *chances = self.cofactor_sums(rows, start, [_chances(rows, goal) for goal in goals])
        limits = []
        for own in zip(*fractions, strict=True):
            levels = [product(limit.N, 1 / limit.D) for limit in own]
            n = collect(map(product, chances, levels))
            limit = own[0] if len(set(levels)) == 1 else Limit(n, d)
            limits.append(replace(limit, reason=reason))
        return limits


def _printed_size(sums: list[Expr], is_shared: bool) -> int:
    """The operations of sums with names for their repeats: one fraction's, or each long sum's."""
    if not is_shared:
        return shared_size(sums)
    return sum(shared_size([expr]) if size(expr) > LONGEST_WHOLE else size(expr) for expr in sums)


def why_zero(reward: Reward) -> str:
    if reward.states or reward.impulses:
        return "The system never reaches the states or moves of this measure."
    return "No state or move adds to this measure."


def _chances(rows: Rows, goal: Collection[int]) -> Vector:
    """The chance of a move from each state straight into `goal`."""
    return {
        i: sp.S.One if all(j in goal for j in row) else add(*(row[j] for j in row if j in goal))
        for i, row in rows.items()
    }


def arrivals(model: Model, equations: Equations) -> Callable[[Move], bool]:
    """A test of the moves that end a total or a cycle. N/D holds while all states lead to one."""
    if (until := equations.measure.until) is not None:
        earning = equations.earning
        return lambda m: m.target in until or not (m.keeps_age or m.target in earning)
    roots = [model.start if model.start in c else c[0] for c in closed_classes(equations.graph)]
    return lambda move: move.target in roots and not move.keeps_age


def _exits(rows: Rows) -> Vector:
    """The probability of a move from each state to one that has no row."""
    return _chances(rows, {j for row in rows.values() for j in row if j not in rows})


def _reduced(n: Expr, d: Expr) -> Limit:
    return Limit(sp.S.One if n == d else n, sp.S.One if n in (0, d) else d)


def _in_reading_order(
    exprs: list[Expr], steps: dict[Expr, Expr], named: Collection[Expr], kernel: Kernel
) -> tuple[list[Expr], dict[Expr, Expr]]:
    """The sums of parallel paths first and the cofactors last, with y_k numbered as they come."""
    ranks: dict[Expr, int] = {}
    for name, value in steps.items():
        own = 1 if name not in named else 0 if kernel.notation.glyphs[name.name].tilde else 2
        ranks[name] = max([own, *(ranks.get(symbol, 0) for symbol in symbols_in(value))])
    numbered = [name for name in steps if name not in named]
    steps = dict(sorted(steps.items(), key=lambda step: ranks[step[0]]))
    if len(kernel.model.states) > MOST_EDITED:
        return exprs, steps
    pairs = (exprs[k : k + 2] for k in range(0, len(exprs), 2))
    steps = dict(step for pair in pairs for step in in_order(pair, steps))
    new = dict(zip((name for name in steps if name not in named), numbered, strict=False))
    return [rename(expr, new) for expr in exprs], {
        new.get(name, name): rename(value, new) for name, value in steps.items()
    }


def take_limits(
    kernel: Kernel, systems: Mapping[str, Equations]
) -> tuple[dict[str, Limit], dict[Expr, Expr]]:
    """Each measure's limit, and the named steps that they use."""
    solver = _Limits(kernel)
    limits, long_run = {}, {}
    for name, equations in systems.items():
        if equations.measure.until is not None:
            limits[name] = solver.total(equations)
        else:
            long_run[name] = equations
    if long_run:
        limits.update(zip(long_run, solver.long_run(list(long_run.values())), strict=True))
    # Repeated parts get temporary names, and those that are worth keeping become y_1, y_2, ...
    exprs = solver.scratch.keep_parts(
        (expr for name in systems for expr in (limits[name].N, limits[name].D)), solver.repeated
    )
    exprs, steps = solver.scratch.publish(
        exprs,
        lambda: kernel.notation.numbered("general step"),
        solver.named,
        editor_for(kernel.model),
    )
    exprs, steps = _in_reading_order(exprs, steps, solver.named, kernel)
    return {
        name: Limit(n, d, limits[name].reason)
        for name, n, d in zip(systems, exprs[::2], exprs[1::2], strict=True)
    }, steps
