"""Tables of values, transient results and simulated estimates, for a terminal."""

import math
from collections.abc import Iterator

from regenerate.numeric.over_time.transients import Transient
from regenerate.numeric.values import Value
from regenerate.output.figures.digits import small_text
from regenerate.output.terminal import printable, table
from regenerate.output.wording import significant
from regenerate.simulation.estimates import CONFIDENCE, Estimate

UNSOLVED = "This model has no exact values to compare the estimates with."


def value_text(value: Value) -> str:
    if value.number is None:
        return f"none: {value.obstacle}"
    return significant(value.number) + (value.caution and f" ({value.caution})")


def _probability(value: float | None, error: float | None) -> str:
    """A probability with no more decimals than its error bound supports."""
    if value is None or error is None:
        return "none"
    decimals = min(9, max(1, -math.ceil(math.log10(error or 1e-9))))
    return small_text(value, error, decimals) or f"{value:.{decimals}f}"


def transient_lines(curves: Transient) -> list[str]:
    rows = [["t", "R(t)", "A(t)", "Error"]]
    for k, time in enumerate(curves.time):
        errors = curves.reliability_error[k], curves.availability_error[k]
        values = map(_probability, (curves.reliability[k], curves.availability[k]), errors)
        worst = max((error for error in errors if error is not None), default=None)
        error = "" if worst is None else f"{worst:.0e}" if worst else "0"
        rows.append([f"{time:.15g}", *values, error])
    return table(rows)


def _interval(estimate: Estimate) -> list[str]:
    """The estimate and its interval, to two digits of the interval's width."""
    mean, low, high = estimate.mean, estimate.low, estimate.high
    if mean is None or low is None or high is None:
        if mean is None:
            return ["", ""]
        rounded = 1 - float(f"{1 - mean:.2g}") if 0.9 < mean < 1 else float(f"{mean:.3g}")
        return [significant(rounded), ""]
    digits = 9
    if high > low and mean:
        digits = min(12, max(2, 2 + math.ceil(math.log10(abs(mean) / (high - low)))))
    mean_text, *ends = (significant(float(f"{x:.{digits}g}")) for x in (mean, low, high))
    return [mean_text, " to ".join(ends)]


def simulation_lines(
    found: dict[str, Estimate],
    curves: dict[str, Estimate],
    values: dict[str, Value],
    events: int,
    seed: int,
) -> Iterator[str]:
    """A table of the measures and `curves`. With no `values`, it has no verdicts."""
    others = "each total and curve" if curves else "each total"
    yield f"Seed {seed}; {events:,} events for the long run, and as many for {others}."
    yield "" if values else f"{UNSOLVED}\n"
    rows = [["Measure", "Derived", "Simulated", f"{CONFIDENCE:.0%} interval", "Verdict"]]
    verdicts = {True: "agrees", False: "outside the interval", None: "not judged"}
    notes: dict[str, list[str]] = {}
    for name, estimate in (found | curves).items():
        value = values.get(name, Value(obstacle="the solver gives none"))
        covered = estimate.covers(value.rounded()[0])
        derived = "none" if value.number is None else significant(value.number)
        rows.append([name, derived, *_interval(estimate), verdicts[covered]])
        note = estimate.note or (value.note if values else "")
        if covered is False:
            note = (
                "Chance does this once in a hundred times, and a heavy tail more often. "
                "Try another --seed, or more --events."
            )
        notes.setdefault(note, []).append(name)
    yield from table(rows if values else [[row[0], *row[2:4]] for row in rows])
    lines = [printable(f"{', '.join(names)}: {note}") for note, names in notes.items() if note]
    yield from ["", *lines] if lines else ()
