"""The example models, and their answers from a separate numeric solver."""

import json
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import regenerate
from regenerate.emit.module import measures_py

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests" / "data"
PAPERS = sorted(path.stem for path in (ROOT / "derivations").glob("*.yaml"))
REFERENCE = json.loads((DATA / "reference.json").read_text())


def path_of(name):
    return (ROOT / "derivations" if name in PAPERS else DATA) / f"{name}.yaml"


@cache
def derived(name, *changes):
    return regenerate.derive(regenerate.load(path_of(name), dict(changes)))


def reference(name):
    return next(row["measures"] for row in REFERENCE if row["model"] == name and not row["set"])


def run_module(source):
    names = {}
    exec(compile(source, "measures.py", "exec"), names)  # noqa: S102
    return SimpleNamespace(**names)


def module_of(derivation):
    return run_module(measures_py(derivation._working))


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
