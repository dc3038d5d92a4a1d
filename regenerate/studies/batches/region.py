"""Which values of some parameters a model allows, and which of them share one closed form."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from sympy import Expr, Symbol

from regenerate.algebra.magnitudes import substitute
from regenerate.errors import ModelError
from regenerate.model.conditions import Condition, vanishes
from regenerate.model.laws import MAX_STAGES
from regenerate.model.measures import weights_of_totals
from regenerate.model.structure import Model
from regenerate.numeric.quadrature import Array
from regenerate.numeric.values import parameter_numbers
from regenerate.reading.reader import changed
from regenerate.studies.batches.floats import Floats, given

_RELATIONS = {">": np.greater, ">=": np.greater_equal, "<=": np.less_equal, "==": np.equal}

Point = Mapping[str, float]


def settings(point: Point) -> dict[str, str]:
    """Each float as the decimal that it prints as."""
    return {name: repr(float(value)).removesuffix(".0") for name, value in point.items()}


def point_text(point: Point, digits: int = 15) -> str:
    return ", ".join(f"`{name}` = {value:.{digits}g}" for name, value in point.items())


def switches(model: Model) -> list[Expr]:
    """The expressions whose signs decide which moves are possible, and which rewards earned."""
    found = [expr for move in model.moves for expr in (move.weight, *model.openings(move))]
    found += [move.weight for move in model.entries]
    found += [sign * weight for weight in weights_of_totals(model.rewards) for sign in (1, -1)]
    found += [branch.weight for law in model.laws for branch in law.branches or ()]
    found += [law.delay for law in model.laws if law.delay is not None]
    return [expr for expr in dict.fromkeys(found) if expr.free_symbols]


@dataclass
class Screening:
    """What a quick look in floats shows of each point."""

    is_allowed: Array
    is_doubtful: Array
    """Whether rounding could have changed the other answers."""
    may_tie: Array
    """Whether two fixed clocks may end together, with nothing else amiss."""
    patterns: Array
    """One column each: the numbers of stages, and which moves are possible."""

    def groups(self) -> Iterator[tuple[bytes, Array]]:
        """Each pattern, with the points that surely have it."""
        left = np.flatnonzero(self.is_allowed & ~self.is_doubtful)
        varying = self.patterns[np.any(self.patterns != self.patterns[:, :1], axis=1)]
        while left.size:
            alike = np.all(varying[:, left] == varying[:, left[:1]], axis=0)
            yield self.patterns[:, left[0]].tobytes(), left[alike]
            left = left[~alike]


class Region:
    """Points are the columns of an array that has a row for each of `varied`."""

    def __init__(self, model: Model, varied: Sequence[str]) -> None:
        self.model, self.varied = model, varied
        self._followers = model.followers(varied)
        self.moving = {*map(Symbol, varied), *map(Symbol, self._followers)}
        # A parameter with no value is taken to be positive; what needs it is refused later.
        self._numbers = {Symbol(name): 1 for name in model.parameters} | parameter_numbers(model)
        self.switches = [expr for expr in switches(model) if expr.free_symbols & self.moving]
        self.counts = [c.left for c in model.stage_counts if c.left.free_symbols & self.moving]
        """The numbers of stages that vary."""
        self.conditions = [c for c in model.conditions if self._can_break(c)]

    def in_varied(self, expr: Expr) -> Expr:
        """`expr` with every other parameter replaced by its definition or its value."""
        for name in reversed(self._followers):
            expr = expr.xreplace({Symbol(name): self.model.parameters[name].definition})
        fixed = {symbol: v for symbol, v in self.model.values.items() if symbol not in self.moving}
        return substitute(expr, fixed)

    def _can_break(self, condition: Condition) -> bool:
        gap = condition.left - condition.right
        is_count = condition.relation == "==" and condition.left in self.counts
        if is_count or not gap.free_symbols & self.moving:
            return False
        gap = self.in_varied(gap)
        return bool(gap.free_symbols <= self.moving and not vanishes(gap))

    @property
    def fixed_sum(self) -> str:
        """Why the parameters cannot change by themselves, if weights must sum to 1."""
        total = next((c.left for c in self.conditions if c.relation == "=="), None)
        if total is None:
            return ""
        definitions = (self.model.parameters[name].definition for name in self.varied)
        follows = any(d is not None and d.free_symbols for d in definitions)
        hint = "" if follows else " (define one weight from the others, as in `b: 1 - a`)"
        return f"{total} must stay 1{hint}"

    def point(self, points: Array, k: int) -> dict[str, float]:
        return dict(zip(self.varied, points[:, k].tolist(), strict=True))

    def refusal(self, point: Point) -> ModelError:
        """The error for a point that is not allowed."""
        try:
            changed(self.model, settings(point))
        except ModelError as error:
            return ModelError(f"the model does not allow {point_text(point)}:\n{error}")
        return ModelError(f"the model does not allow {point_text(point)}")

    def require(self, points: Array, is_allowed: Array) -> None:
        """Refuse the first point that is not allowed, if there is one."""
        if not is_allowed.all():
            raise self.refusal(self.point(points, int(np.argmin(is_allowed))))

    def floats(self, points: Array) -> Floats:
        arrays = {Symbol(name): given(row) for name, row in zip(self.varied, points, strict=True)}
        floats = Floats(self._numbers, arrays)
        for name in self._followers:
            floats.define(Symbol(name), floats(self.model.parameters[name].definition))
        return floats

    def screen(self, points: Array) -> Screening:
        floats, count = self.floats(points), points.shape[1]
        is_allowed, is_doubtful, may_tie = np.ones(count, bool), *np.zeros((2, count), bool)
        for name in self._followers:
            is_doubtful |= ~np.isfinite(floats(Symbol(name)).value)
        for condition in self.conditions:
            gap = floats(condition.left - condition.right)
            if condition.relation == "!=":
                may_tie |= (gap.value == 0) | ~gap.has_sure_sign
            else:
                is_allowed &= _RELATIONS[condition.relation](gap.value, 0) | ~gap.has_sure_sign
                is_doubtful |= ~gap.has_sure_sign
        patterns = [np.zeros(count, np.int16)]
        for stages in map(floats, self.counts):
            whole = np.rint(np.clip(np.nan_to_num(stages.value), 1, MAX_STAGES))
            is_allowed &= ~(np.abs(stages.value - whole) > 2 * stages.error)
            is_doubtful |= stages.value != whole
            patterns.append(whole.astype(np.int16))
        for switch in map(floats, self.switches):
            is_doubtful |= ~switch.has_sure_sign
            patterns.append((switch.value > 0).astype(np.int16))
        return Screening(
            is_allowed, is_doubtful | may_tie, may_tie & is_allowed, np.array(patterns)
        )
