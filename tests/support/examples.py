"""The example models, and their answers from a separate numeric solver."""

import json
from decimal import ROUND_DOWN, ROUND_HALF_UP, Decimal
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import yaml

import regenerate
from regenerate.output.module.measures import measures_py

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests" / "data"
MODELS = sorted(
    path.stem for path in (ROOT / "derivations").glob("*.yaml") if ".claims" not in path.name
)
REFERENCE = json.loads((DATA / "reference.json").read_text())


def path_of(name):
    return (ROOT / "derivations" if name in MODELS else DATA) / f"{name}.yaml"


@cache
def derived(name, *changes):
    return regenerate.derive(regenerate.load(path_of(name), dict(changes)))


def saved(model, folder):
    """The path of a file with this dict in it."""
    path = Path(folder) / "plant.yaml"
    path.write_text(yaml.safe_dump({"format": 1} | model, sort_keys=False))
    return str(path)


def reference(name):
    return next(row["measures"] for row in REFERENCE if row["model"] == name and not row["set"])


def run_module(source):
    names = {}
    exec(compile(source, "measures.py", "exec"), names)  # noqa: S102
    return SimpleNamespace(**names)


def module_of(derivation):
    return run_module(measures_py(derivation._whole))


def standby(**changes):
    """Two units in cold standby, as a dict."""
    return {
        "parameters": {"lambda": 0.01, "eta": 0.5},
        "clocks": {"g": "exponential(eta)"},
        "states": {"S0": "up", "S1": "up", "S2": "failed"},
        "transitions": {
            "S0": {"S1": "lambda"},
            "S1": {"S0": "g(t)", "S2": "lambda"},
            "S2": {"S1": "g(t)"},
        },
    } | changes


def single_unit(life, repair, **parameters):
    return {
        "parameters": parameters,
        "clocks": {"f": life, "g": repair},
        "states": {"S0": "up", "S1": "failed"},
        "transitions": {"S0": {"S1": "f(t)"}, "S1": {"S0": "g(t)"}},
    }


def periodic_test(**parameters):
    """A hidden failure is found by a test after T. The test takes tau, and renews the unit."""
    return {
        "parameters": {"lambda": 0.002, "T": 100, "tau": 2} | parameters,
        "clocks": {"w": "deterministic(T)", "g": "deterministic(tau)"},
        "states": {"S0": "up", "S1": "failed", "S2": "down"},
        "transitions": {
            "S0": {"S1": "lambda", "S2": "w(t)"},
            "S1": {"S2": "w(t)"},
            "S2": {"S0": "g(t)"},
        },
        "measures": {
            "hidden": {"time_in": ["failed"]},
            "tests": {"count": ["w"]},
            "failures": {"count": ["up -> failed"]},
            "downtime": {"formula": "hidden/failures"},
        },
    }


def age_replacement(life="weibull(2.5, 1000)", **parameters):
    """Replaced at failure, or more quickly at the age T."""
    return {
        "parameters": {"T": 500} | parameters,
        "clocks": {"f": life, "w": "deterministic(T)"},
        "states": {"S0": "up", "S1": "failed", "S2": "down"},
        "transitions": {"S0": {"S1": "f(t)", "S2": "w(t)"}, "S1": {"S0": 0.05}, "S2": {"S0": 0.5}},
    }


def with_formula(formula, **parameters):
    """The cold standby, with a measure F."""
    given = {"lambda": 0.01, "eta": 0.5} | parameters
    return standby(parameters=given, measures={"F": {"formula": formula}})


def printed_table(paper, claim):
    """A table as its paper prints it, from the claims file, with every scalar as text."""
    text = (ROOT / "derivations" / f"{paper}.claims.yaml").read_text()
    return yaml.load(text, yaml.BaseLoader)["claims"][claim]


def is_as_printed(value, printed):
    """Whether it gives these digits, rounded or cut."""
    shown = Decimal(printed)
    unit = Decimal(1).scaleb(shown.as_tuple().exponent)
    return shown in (Decimal(value).quantize(unit, rule) for rule in (ROUND_HALF_UP, ROUND_DOWN))


COSTS = {
    "failures": {"count": ["f"]},
    "planned": {"count": ["w"]},
    "cost": {"formula": "1000*failures + 100*planned"},
    "dear": {"formula": "1000*failures + 2000*planned"},
    "ratio": {"formula": "failures/planned"},
}
"""Measures for `age_replacement`."""
