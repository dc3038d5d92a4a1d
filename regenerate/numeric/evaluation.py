"""A model's measures without formulas, for a model of any size."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import flint
import numpy as np
from sympy import Symbol

from regenerate.errors import RegenerateError
from regenerate.model.differences import without_differences
from regenerate.model.structure import Model
from regenerate.numeric.blocks import Block, Means
from regenerate.numeric.chain import Node, Process
from regenerate.numeric.quadrature import FLOOR, Array
from regenerate.numeric.values import PRECISE, Number, Value, with_formulas
from regenerate.process.solver import Solver
from regenerate.process.staging import require_regeneration

# The quadrature's relative error is below this.
NOISE = 1e-13

_Estimate = Callable[[Block], Array] | None


def _worst(block: Block) -> Array:
    """A block's integrals, as far off as they may be."""
    upper = block.means[..., 1]
    return upper * (1 + NOISE * np.random.default_rng(0).uniform(-1, 1, upper.shape))


def precise_means(process: Process, estimate: _Estimate = None) -> Means:
    return {block: block.precise(estimate) for block in process.blocks}


def _to_flint(number: Number) -> flint.arf:
    """FLINT solves the chain to mpmath's digits ten times as fast."""
    sign, mantissa, exponent, _ = PRECISE.mpf(number)._mpf_
    return flint.arf(((-1) ** sign * int(mantissa), exponent))


def _from_flint(number: flint.arf) -> Number:
    if not number.is_finite():
        raise ZeroDivisionError
    return PRECISE.mpf(tuple(map(int, number.man_exp())))


def _values(
    model: Model, process: Callable[[frozenset[int]], Process], estimate: _Estimate
) -> dict[str, Value]:
    @cache
    def solved(absorbing: frozenset[int]) -> tuple[Means, Solver[Node]] | str:
        try:
            tables = precise_means(process(absorbing), estimate).items()
        except RegenerateError as error:
            return str(error)
        means = {block: np.frompyfunc(_to_flint, 1, 1)(table) for block, table in tables}
        return means, process(absorbing).solver(means, _to_flint, lambda weight: weight)

    values: dict[str, Value] = {}
    for name, reward in model.rewards.items():
        with flint.ctx.workprec(PRECISE.prec):
            if isinstance(found := solved(reward.absorbing), str):
                values[name] = Value(obstacle=found)
                continue
            try:
                gains = process(reward.absorbing).gains(reward, found[0], _to_flint)
                total = found[1].value(reward, gains)
                value = Value(PRECISE.inf if total is None else _from_flint(flint.arf(total)))
            except ZeroDivisionError:
                value = Value(obstacle="two laws' ends are too close for floats to tell apart")
        values[name] = value
    return with_formulas(model, values)


def _differ(value: Value, other: Value) -> bool:
    if value.number is None or other.number is None or value.number == other.number:
        return False
    return bool(abs(value.number - other.number) > 1e-10 * abs(value.number))


def measure_values(model: Model) -> dict[str, Value]:
    """1 - availability is found as the other states' share, so it has digits however small."""
    plain = without_differences(model).without_idle_moves()
    require_regeneration(plain)
    values = _checked_values(plain)
    return {name: values[name] for name in model.measures}


def _checked_values(model: Model) -> dict[str, Value]:
    """The values, with a second solve to show what the errors of any quadrature do to each."""
    rounded: list[Block] = []

    @cache
    def process(absorbing: frozenset[int]) -> Process:
        found = Process(model, absorbing)
        rounded.extend(block for block in found.blocks if block.wait is None)
        return found

    values = _values(model, process, None)
    others = _values(model, process, _worst) if rounded else values
    for name in model.measures:
        value, other = values[name], others[name]
        if not _differ(value, other):
            continue
        # A formula keeps its value if the terms that were lost are too small to matter.
        behind = model.measures_behind([Symbol(name)])
        if name in model.rewards or any(values[n].obstacle for n in behind):
            values[name] = Value(obstacle=f"it rests on a probability below {FLOOR}")
        elif value.number is not None and other.number is not None:
            error = PRECISE.nstr(10 * abs(value.number - other.number), 1)
            caution = f"its terms nearly cancel, so it may be off by {error}"
            values[name] = replace(value, caution=caution)
    return values
