"""A closed form's values on arrays of floats."""

from collections.abc import Mapping

import numpy as np
from sympy import Expr

from regenerate.numeric.evaluation import NOISE
from regenerate.numeric.integrals import Integrand
from regenerate.numeric.quadrature import Array
from regenerate.numeric.wide import Wide
from regenerate.studies.batches.floats import EPSILON, TINY, Floats, Rounded
from regenerate.studies.batches.forms import Form, Mean

# The relative error that a rate or a law's argument may carry into the steps.
_INPUT = 1e-13


def _period_bounds(period: Integrand, floats: Floats) -> Array:
    """A period's integrals at each point, or at one if none of its inputs varies."""
    inputs = [floats(expr) for expr in period.inputs]
    if not all(np.all(found.is_within(_INPUT)) for found in inputs):
        raise FloatingPointError
    columns = np.broadcast_arrays([0], *(found.value for found in inputs))[1:]
    rows, inverse = np.unique(np.stack(columns, axis=1), axis=0, return_inverse=True)
    rates, arguments = np.hsplit(rows, [len(period.rates)])
    return period.bounds(*period.generators(rates), arguments)[inverse.ravel()]


def _run(form: Form, inputs: Mapping[Expr | Mean, Array]) -> dict[str, Array]:
    """The results of the steps. One too large for a float is NaN, and one too small is TINY."""
    results = {name: term.slot for name, term in form.results.items() if term}
    try:
        with np.errstate(all="raise"):  # Overflow and underflow would lose digits silently.
            slots = form.tape.run(inputs)
        return {name: slots[slot] for name, slot in results.items()}
    except FloatingPointError:
        with np.errstate(all="ignore"):
            slots = form.tape.run({key: Wide(value) for key, value in inputs.items()})
            wide = {name: (slots[k].at(0), slots[k].mantissa > 0) for name, k in results.items()}
        return {
            n: np.where(np.isinf(x), np.nan, np.maximum(x, TINY * y)) for n, (x, y) in wide.items()
        }


def form_values(form: Form, floats: Floats) -> dict[str, Rounded]:
    """The measures, with NaN where in doubt. FloatingPointError means doubt at some point."""
    inputs, is_sure = {}, np.True_
    for expr in form.expressions:
        is_fine = floats(expr).is_within(_INPUT)
        inputs[expr], is_sure = np.where(is_fine, floats(expr).value, 1), is_sure & is_fine
    bounds = {period: _period_bounds(period, floats) for period in form.integrands}
    means = {mean: bounds[mean.integrand][:, *mean.entry].T for mean in form.means}
    found = others = _run(form, inputs | {mean: upper for mean, (_, upper) in means.items()})
    if any(np.any(lower < upper) for lower, upper in means.values()):
        # A mean that underflowed is known only to be below its upper bound.
        shares = zip(means.items(), np.geomspace(1e-30, 1e-20, len(means)), strict=True)
        least = {mean: np.maximum(lower, share * upper) for (mean, (lower, upper)), share in shares}
        others = _run(form, inputs | least)
    # Nothing is subtracted, so rounding errors only wander.
    share = EPSILON * (16 + 2 * len(form.tape) ** 0.5) + 3 * NOISE * bool(form.integrands)
    infinite = Rounded(np.where(is_sure, np.inf, np.nan), np.float64(0))
    results = dict.fromkeys(form.results, infinite)
    for name, value in found.items():
        # What underflow may have taken off is an error. What it may have added has no bound.
        lost = value - others[name]
        is_bounded = is_sure & (lost >= -NOISE * value)
        error = share * value + 2 * np.where(lost > NOISE * value, lost, 0)
        error = np.where((value > 0) & (value <= TINY), TINY, error)
        results[name] = Rounded(np.where(is_bounded, value, np.nan), error)
    return results
