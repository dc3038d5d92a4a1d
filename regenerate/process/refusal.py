"""What to say of a model that has no regeneration points, and which laws would give it some."""

import math

import numpy as np

from regenerate.algebra.magnitudes import substitute
from regenerate.errors import RegenerateError
from regenerate.model.names import quoted
from regenerate.model.structure import Model
from regenerate.process.ages import clashes

# A law with more stages than this is offered as an Erlang law, which is near it and short to type.
MOST_LISTED_STAGES = 5
MOST_STAGES = 20
MOST_OFFERED = 4


def _moments(model: Model, clock: str) -> tuple[float, float] | None:
    """A law's mean and its squared coefficient of variation, by the Gauss-Hermite rule."""
    law = model.clocks[clock].law
    arguments = [substitute(argument, model.values) for argument in law.arguments] if law else []
    if not law or not all(argument.is_number for argument in arguments):
        return None
    scores, weights = np.polynomial.hermite_e.hermegauss(120)
    with np.errstate(all="ignore"):
        times = law.family.quantile(scores, *map(float, arguments))
        mean = np.average(times, weights=weights)
        spread = np.average((times / mean - 1) ** 2, weights=weights)
    return (float(mean), float(spread)) if 0 < mean < np.inf and spread < 1e12 else None


def matching_law(mean: float, spread: float) -> tuple[str, bool]:
    """A law with stages for a mean and a squared coefficient of variation, and whether it has both.

    Above 1 it is the hyperexponential with balanced means. Below, it has k = ceil(1/spread) stages,
    all but one of them alike.

    >>> matching_law(10, 0.5), matching_law(10, 0)
    (('erlang(2, 0.2)', True), ('erlang(20, 2)', False))
    """
    if spread > 1 + 1e-4:
        p = (1 - math.sqrt((spread - 1) / (spread + 1))) / 2
        return f"hyperexponential({p:.4g}, {2 * p / mean:.4g}, {2 * (1 - p) / mean:.4g})", True
    stages = 1 / max(spread, 1e-9)
    nearest, k = min(round(stages), MOST_STAGES), math.ceil(stages)
    if (is_whole := abs(nearest / stages - 1) < 1e-4) or k > MOST_LISTED_STAGES:
        return f"erlang({nearest}, {nearest / mean:.4g})", is_whole
    alike = mean * (1 - math.sqrt((k * spread - 1) / (k - 1))) / k
    rates = [1 / alike] * (k - 1) + [1 / (mean - (k - 1) * alike)]
    return f"hypoexponential({', '.join(f'{rate:.4g}' for rate in rates)})", True


def no_regeneration(model: Model, staged: list[str]) -> RegenerateError:
    """The refusal of a model whose clocks clash even with the `staged` ones in stages."""
    found = clashes(model, staged)
    clocks = [name for name in model.clocks if any(name in own for own in found.values())]
    moments = {name: _moments(model, name) for name in clocks}
    # A narrow law would need many stages, so it is the first to be left as it is.
    chosen = [name for name in model.clocks if name not in staged]
    for name in sorted(chosen, key=lambda c: -round((moments.get(c) or (0, 1e99))[1], 6))[::-1]:
        if not clashes(model, [*staged, *(rest := [c for c in chosen if c != name])]):
            chosen = rest
    lawless = [name for name in clocks if not model.clocks[name].law]
    simulate = (
        f"Once {quoted(lawless)} {'have laws' if lawless[1:] else 'has a law'}, " if lawless else ""
    )
    exact = (
        f"For exact results, give {quoted(chosen)} {'laws' if chosen[1:] else 'a law'} with stages"
    )
    known = {name: own for name in chosen if (own := _moments(model, name))}
    if len(known) == len(chosen) <= MOST_OFFERED:
        laws = {name: matching_law(*own) for name, own in known.items()}
        variance = "variance" if all(both for _, both in laws.values()) else "a variance near it"
        settings = " ".join(f'--set "{name}={law}"' for name, (law, _) in laws.items())
        exact += f". With the same mean and {variance}: {settings}"
    else:
        exact += " of the same mean and variance, such as `erlang(k, rate)`."
    return RegenerateError(
        f"{model.origin.label}: the clocks {quoted(clocks)} have no stages, and can have "
        f"different ages in {model.state_names(found)}, so there is no exact solution.\n"
        f"{simulate}`regenerate simulate` estimates the measures.\n{exact}"
    )
