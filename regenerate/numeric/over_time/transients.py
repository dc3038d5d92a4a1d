"""Reliability R(t) and point availability A(t), their transforms, and the variance of life."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import asdict, dataclass, replace
from numbers import Complex, Real
from typing import Any

import numpy as np

from regenerate import notebook
from regenerate.algebra.canonical import add
from regenerate.errors import RegenerateError
from regenerate.model.measures import (
    Reward,
    passage_time,
    share_of_time,
    time_in,
    time_to,
)
from regenerate.model.names import quoted
from regenerate.model.structure import Model
from regenerate.numeric.blocks import precise
from regenerate.numeric.chain import ABSORBED, BEFORE, Process
from regenerate.numeric.evaluation import measure_values, precise_means
from regenerate.numeric.over_time.averages import averages
from regenerate.numeric.over_time.inversion import Inversion
from regenerate.numeric.over_time.spectra import presence, spectrum
from regenerate.numeric.quadrature import TOO_EXTREME, Array, Flow
from regenerate.numeric.values import EARLIEST, LATEST, PRECISE, Value, checked_time, checked_times
from regenerate.process.staging import require_regeneration

PROMISED = 1e-6
MOST_WARNINGS = 5
MOST_DENSE = 300
MOST_NODES = 20_000

CURVES = ("reliability", "availability")


@dataclass(frozen=True)
class Transient:
    """R(t) and A(t) at each time, with estimates of their absolute errors.

    A curve that cannot be computed is all None, and `notes` says why.
    """

    time: list[float]
    reliability: list[float | None]
    availability: list[float | None]
    reliability_error: list[float | None]
    availability_error: list[float | None]
    notes: list[str]

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    def _repr_html_(self) -> str:
        columns = [
            [notebook.number(time, 12) for time in self.time],
            [notebook.number(value) for value in self.reliability],
            [notebook.number(error, 1) for error in self.reliability_error],
            [notebook.number(value) for value in self.availability],
            [notebook.number(error, 1) for error in self.availability_error],
        ]
        head = ["t", "R(t)", "Error of R", "A(t)", "Error of A"]
        return notebook.display([notebook.table(head, [*zip(*columns, strict=True)])], self.notes)


def _standard(model: Model, curve: str) -> Reward:
    """The measure that one of `CURVES` belongs to, or the usual one if it is of another kind."""

    def having(*statuses: str) -> frozenset[int]:
        return frozenset(i for i, state in model.states.items() if state.status in statuses)

    if curve == "reliability":
        return passage_time(model.measures["mtsf"]) or time_to(having("failed"), model.states)
    return share_of_time(model.measures["availability"]) or time_in(having("up", "degraded"))


def _process(model: Model, reward: Reward, *, is_moment: bool = False) -> Process:
    """The process, if its transforms are known. Its moments are known where clocks overlap too."""
    process = Process(model.without_idle_moves(), reward.absorbing)
    for block in process.blocks:
        if block.period.holds or (block.period.overlaps and not is_moment):
            cause = "can be held" if block.period.holds else "outlast one another"
            have = "have" if block.clocks[1:] else "has"
            mend = "" if is_moment else "; `regenerate simulate --time` estimates it"
            raise RegenerateError(f"{quoted(block.clocks)} {cause} and {have} no stages{mend}")
    return process


def _by_matrix_exponential(process: Process, wanted: Collection[int], times: Array) -> Array:
    chain = process.chain({}, float)
    first = chain.pop(BEFORE)
    index = {node: k for k, node in enumerate([*chain, ABSORBED])}
    links = np.zeros((len(index),) * 2)
    for node, row in chain.items():
        for target, rate in row.items():
            links[index[node], index[target]] = rate * (target != node)
    flow = Flow(links[None], np.zeros((1, len(index))), [index[node] for node in first])
    chances = list(first.values()) @ presence(flow, times)
    inside = np.array([process.owner(state) in wanted for state, _ in index])
    return chances[:, inside].sum(axis=1) / chances.sum(axis=1)


def _guarded(process: Process, solve: Callable[[], tuple[Array, Array]]) -> tuple[Array, Array]:
    if len(process.jumps) > MOST_NODES:
        raise RegenerateError(f"the model has more than {MOST_NODES} states and stages")
    try:
        with np.errstate(all="raise", under="ignore"):
            return solve()
    except (FloatingPointError, OverflowError):
        raise RegenerateError("its rates and times are too extreme for floats") from None


def chance_values(model: Model, reward: Reward, time: Iterable[float]) -> tuple[Array, Array]:
    """The probability of being in the reward's states and not yet absorbed, with its errors."""
    times, process, wanted = (
        np.array([*map(checked_time, time)]),
        _process(model, reward),
        reward.states,
    )

    def solve() -> tuple[Array, Array]:
        if process.blocks or len(process.jumps) > MOST_DENSE:
            return Inversion(process, wanted).at(times)
        values = _by_matrix_exponential(process, wanted, times)
        return values, np.where(times == 0, 0, 1e-12)

    values, errors = _guarded(process, solve)
    return np.clip(values, 0, 1), np.minimum(errors, 1)


def mean_values(model: Model, reward: Reward, time: Iterable[float]) -> tuple[Array, Array]:
    """The mean reward per unit time from 0 up to each time, with its errors."""
    times, process = np.array([*map(checked_time, time)]), _process(model, reward)
    return _guarded(process, lambda: averages(process, reward, times))


def total_values(model: Model, reward: Reward, time: Iterable[float]) -> tuple[Array, Array]:
    """The mean reward from 0 up to each time, or up to absorption before it, with its errors."""
    times, process = np.array([*map(checked_time, time)]), _process(model, reward)
    values, errors = _guarded(process, lambda: averages(process, reward, times))
    at_start = process.number(add(*(m.weight * reward.impulse(m) for m in process.model.entries)))
    values = np.where(times > 0, values * times, float(at_start))
    return np.minimum(values, 1 if reward.is_probability else np.inf), errors * times


def transient_values(model: Model, times: Iterable[float]) -> Transient:
    time = checked_times(times)
    require_regeneration(model.without_idle_moves())
    values: list[list[float | None]] = []
    errors: list[list[float | None]] = []
    notes = []
    for curve in CURVES:
        try:
            found, error = chance_values(model, _standard(model, curve), time)
        except RegenerateError as refusal:
            found = error = np.full(len(time), None)
            notes.append(f"No {curve} over time: {refusal}.")
        else:
            rough = sorted(zip(error, time, strict=True), reverse=True)
            notes += [
                f"The {curve} at t = {t:.15g} may be off by {e:.0e}: the curve changes too sharply "
                "near there."
                for e, t in rough[:MOST_WARNINGS]
                if e > PROMISED
            ]
            if more := sum(e > PROMISED for e, _ in rough[MOST_WARNINGS:]):
                notes.append(f"The {curve} may be off by over {PROMISED:.0e} at {more} more times.")
        values.append(found.tolist())
        errors.append(error.tolist())
    return Transient(time, values[0], values[1], errors[0], errors[1], notes)


def transform_values(model: Model, s: complex) -> dict[str, complex]:
    """R*(s) and A*(s). They are floats if s is."""
    z = complex(s) if isinstance(s, Complex) else complex(np.nan)
    if not (EARLIEST <= z.real <= LATEST and abs(z.imag) <= 1e4 * z.real):
        raise RegenerateError(
            f"s must have a real part from {EARLIEST} to {LATEST}, and an imaginary part at most "
            f"10000 times that, but is {s}"
        )

    def sums(times: Array, masses: Array) -> Array:
        return np.exp(-z * times)[None] @ masses

    values = {}
    for curve in CURVES:
        process = _process(model, reward := _standard(model, curve))
        spectra = {
            b: spectrum(b, np.array([z]), 200 / z.real, 6 / abs(z), sums) for b in process.blocks
        }
        if any(abs(miss[0]) > 1e-10 for _, miss in spectra.values()):
            raise RegenerateError(TOO_EXTREME)
        means = {block: found[..., 0] for block, (found, _) in spectra.items()}
        value = complex(process.transforms(z, means, reward.states)[0])
        values[curve] = value.real if isinstance(s, Real) else value
    return values


def failure_time_variance(model: Model) -> Value:
    """The variance, from R*(s) = mean - s (second moment)/2 + o(s) at a tiny s."""
    life = _standard(model, "reliability")
    require_regeneration(model.without_idle_moves())
    try:
        process = _process(model, life, is_moment=True)
    except RegenerateError as error:
        return Value(obstacle=str(error))
    mean = measure_values(replace(model, measures={"mtsf": life}))["mtsf"]
    if mean.number is None or mean.number in (0, PRECISE.inf):
        return mean
    s = PRECISE.mpf("1e-100") / mean.number
    means = {b: m - s * precise(b.moments()) for b, m in precise_means(process).items()}
    transform, _ = process.transforms(s, means, life.states, PRECISE.mpf)
    variance = 2 * (mean.number - transform) / s - mean.number**2
    noise = PRECISE.mpf(1e-13 if process.blocks else 1e-50) * mean.number**2
    if variance < noise:
        return Value(PRECISE.zero)
    caution = f"the variance may be off by {PRECISE.nstr(noise, 1)}"
    return Value(variance, caution=caution if variance < 1e9 * noise else "")
