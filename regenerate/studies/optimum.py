"""The best parameters within bounds: seeded differential evolution, then a polish."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import scipy
from sympy import Symbol

from regenerate import notebook
from regenerate.errors import RegenerateError
from regenerate.model.names import quoted
from regenerate.model.structure import Model
from regenerate.model.studies import OptimumStudy
from regenerate.numeric.evaluation import measure_values
from regenerate.numeric.quadrature import Array
from regenerate.numeric.values import json_number
from regenerate.progress import Progress, quietly
from regenerate.reading.reader import changed
from regenerate.studies.batches.region import settings
from regenerate.studies.search.polish import Polished, polish
from regenerate.studies.search.problem import HUGE, Outcome, Problem

GENERATIONS = 400
# The evolution stops at this spread of its population. The second is for where the polish fails.
_SPREADS = (1e-2, 1e-11)


@dataclass(frozen=True)
class Optimum:
    """The best values of the parameters. Make one with `regenerate.optimize`."""

    parameters: dict[str, float]
    value: float
    measures: dict[str, float | None]
    """Every measure at these parameters."""
    bounds: dict[str, str]
    """The parameters that sit on a bound, each with "lower" or "upper"."""
    binding: list[str]
    """The constraints that are met with nothing to spare."""
    note: str

    def to_json(self) -> dict[str, Any]:
        measures = {name: json_number(value) for name, value in self.measures.items()}
        return asdict(self) | {"value": json_number(self.value), "measures": measures}

    def _repr_html_(self) -> str:
        best = [[p, notebook.number(x), self.bounds.get(p, "")] for p, x in self.parameters.items()]
        values = [[name, notebook.number(value)] for name, value in self.measures.items()]
        caption = f"Optimum: {notebook.number(self.value)}"
        tables = [
            notebook.table(["Parameter", "Best", "On its bound"], best, caption),
            notebook.table(["Measure", "Value"], values),
        ]
        return notebook.display(tables, [self.note])


def _require_bounds(problem: Problem, population: Array) -> None:
    region = problem.evaluation.region
    if region.fixed_sum:
        raise RegenerateError(f"these parameters are not free: {region.fixed_sum}")
    for k, end in np.ndindex(len(population), 2):
        face = population.copy()
        face[k] = abs(end - 1e-9)  # The bound itself may be open, as 0 is for a law's rate.
        # With several parameters, others may rule a face out; the search then keeps off it.
        is_own = len(population) == 1 or any(
            region.in_varied(c.left - c.right).free_symbols == {Symbol(problem.names[k])}
            for c in region.conditions
        )
        if is_own and not region.screen(problem.points(face)).is_allowed.any():
            raise region.refusal(
                problem.point(np.where(np.arange(len(face)) == k, end, face[:, 0]))
            )


def _evolve(
    problem: Problem, population: Array, spread: float, random: Any, progress: Progress
) -> tuple[Array, Array]:
    """The best point, and the last population."""
    last: dict[bytes, Outcome] = {}
    count = len(problem.evaluation.outputs) - 1

    def outcome(cube: Array) -> Outcome:
        if cube.tobytes() not in last:
            last.clear()
            last[cube.tobytes()] = problem.outcome(cube.reshape(len(cube), -1))
        return last[cube.tobytes()]

    def cost(cube: Array) -> Array:
        return np.nan_to_num(outcome(cube).values[0], nan=2 * HUGE) if cube.size else np.zeros(0)

    def is_done(intermediate_result: Any) -> bool:
        points = problem.points(intermediate_result.population.T)
        widths = np.ptp(intermediate_result.population, axis=0) * (np.ptp(points, axis=1) > 0)
        share = np.log(max(widths.max(), spread)) / np.log(spread)
        progress(min(0.99, max(share, intermediate_result.nit / GENERATIONS)))
        return bool(widths.max() <= spread)

    shortfall = scipy.optimize.NonlinearConstraint(
        lambda cube: outcome(cube).shortfall.reshape(count, *cube.shape[1:]), -np.inf, 0
    )
    with np.errstate(all="ignore"):
        result = scipy.optimize.differential_evolution(
            cost,
            [(0, 1)] * len(population),
            init=population.T,
            constraints=[shortfall] * bool(count),
            rng=random,
            maxiter=GENERATIONS,
            tol=max(spread**3, 1e-15),
            callback=is_done,
            polish=False,
            vectorized=True,
            updating="deferred",
        )
    return result.x, result.population.T


def _sentences(
    problem: Problem, found: Polished, bounds: dict[str, str], binding: list[str]
) -> Iterator[str]:
    idle = [name for name, is_idle in zip(problem.names, found.is_idle, strict=True) if is_idle]
    others = len(problem.names) - len(idle)
    if bounds and len(bounds) == others:
        yield "The best point only sits on the bounds, and is no interior optimum."
    elif bounds:
        sit = "sit on bounds" if len(bounds) > 1 else "sits on a bound"
        yield f"{quoted([*bounds])} only {sit}."
    elif others and not binding and found.is_stationary:
        yield "The optimum is interior, and every derivative is 0 there."
    if binding:
        yield f"It is held by {quoted(binding)}."
    if idle:
        yield f"{quoted(idle)} {'make' if idle[1:] else 'makes'} no difference."
    if problem.is_whole.any():
        yield "Numbers of stages were kept whole."
    if not found.is_unique:
        yield "It is not unique: values beside these do as well, to the digits computed."
    if not found.is_stationary:
        yield (
            "The first-order conditions were not confirmed, as at a kink, a jump or the edge of "
            "what the model allows, so this is the best point that the search met."
        )


def find_optimum(model: Model, study: OptimumStudy, progress: Progress = quietly) -> Optimum:
    problem, random = Problem(model, study), np.random.default_rng(study.seed)
    size = len(problem.names)
    population = scipy.stats.qmc.LatinHypercube(size, rng=random).random(max(50, 10 * size)).T
    population[:, 0] = problem.home
    _require_bounds(problem, population)
    results = problem.evaluation.at(problem.points(population))
    subjects = [f"`{study.measure}`", *(f"the constraint `{c.text}`" for c in study.constraints)]
    for output, subject in enumerate(subjects if results.is_allowed.any() else ()):
        results.require(output, subject)
    found = None
    for spread in _SPREADS:
        best, population = _evolve(problem, population, spread, random, progress)
        if problem.outcome(best).is_feasible:
            found = polish(problem, best)
            if found.is_stationary:
                break
            population[:, 0] = found.corner
    if found is None:
        broken = problem.outcome(best).shortfall
        texts = [c.text for c, lack in zip(study.constraints, broken, strict=True) if lack]
        nearest = f"; the nearest breaks {quoted(texts)}" if texts else ""
        raise RegenerateError(
            f"no point was found within the bounds that meets every condition{nearest}"
        )
    point = problem.point(found.corner)
    values = measure_values(changed(model, settings(point)))
    value, missing = values[study.measure].rounded()
    if value is None:
        raise RegenerateError(f"`{study.measure}` has no value at its best point: {missing}")
    found = found._replace(is_stationary=found.is_stationary or bool(np.isinf(value)))
    bounds = {
        name: "lower" if x == low else "upper"
        for (name, x), low, high, is_idle in zip(
            point.items(), problem.low, problem.high, found.is_idle, strict=True
        )
        if x in (low, high) and not is_idle
    }
    binding = [c.text for c, binds in zip(study.constraints, found.binds, strict=True) if binds]
    measures = {name: other.rounded()[0] for name, other in values.items()}
    return Optimum(
        point,
        value,
        measures,
        bounds,
        binding,
        " ".join(_sentences(problem, found, bounds, binding)),
    )
