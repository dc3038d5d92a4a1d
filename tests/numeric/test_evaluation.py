"""Numbers for models too large for formulas."""

from fractions import Fraction

import pytest

import regenerate


def queue(n):
    """M/M/1/n at a load of 9/10."""
    rows = {f"S{i}": {} for i in range(n + 1)}
    for i in range(n):
        rows[f"S{i}"][f"S{i + 1}"] = 0.9
        rows[f"S{i + 1}"][f"S{i}"] = 1
    return {
        "states": dict.fromkeys(rows, "up") | {f"S{n}": "failed"},
        "transitions": rows,
        "measures": {"full": {"formula": "1 - availability"}},
    }


def test_a_long_queue_has_the_textbook_values():
    n, load = 1500, Fraction(9, 10)
    model = regenerate.load(queue(n))
    values = regenerate.evaluate(model)
    full = (1 - load) * load**n / (1 - load ** (n + 1))
    passage = sum((load ** -(k + 1) - 1) / (1 - load) for k in range(n))
    assert values["full"] == pytest.approx(float(full), rel=1e-14, abs=0)
    assert values["mtsf"] == pytest.approx(float(passage), rel=1e-14)
    with pytest.raises(regenerate.RegenerateError, match="`regenerate evaluate` gives the numbers"):
        regenerate.derive(model)
