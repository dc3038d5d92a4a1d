"""Closed forms for reliability models, by the regenerative point technique.

Only the names in `__all__` are public. They load on first use, since sympy is slow to import.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from regenerate.errors import ModelError, RegenerateError

if TYPE_CHECKING:
    from regenerate.api.models import (
        build,
        check,
        derive,
        evaluate,
        laplace,
        load,
        simulate,
        transient,
        variance,
    )
    from regenerate.api.studies import break_even, compare, optimize, sensitivity, sweep
    from regenerate.checking.verdicts import Verdict
    from regenerate.model.structure import Model
    from regenerate.numeric.over_time.transients import Transient
    from regenerate.output.figures.results import Sweep
    from regenerate.simulation.estimates import Estimate
    from regenerate.studies.break_even import BreakEven
    from regenerate.studies.optimum import Optimum
    from regenerate.studies.sensitivity import Sensitivity
    from regenerate.symbolic.results import Derivation, Result

__all__ = [
    "BreakEven",
    "Derivation",
    "Estimate",
    "Model",
    "ModelError",
    "Optimum",
    "RegenerateError",
    "Result",
    "Sensitivity",
    "Sweep",
    "Transient",
    "Verdict",
    "break_even",
    "build",
    "check",
    "compare",
    "derive",
    "evaluate",
    "laplace",
    "load",
    "optimize",
    "sensitivity",
    "simulate",
    "sweep",
    "transient",
    "variance",
]

_HOMES = {
    "Derivation": "symbolic.results",
    "Result": "symbolic.results",
    "Model": "model.structure",
    "Estimate": "simulation.estimates",
    "Transient": "numeric.over_time.transients",
    "Verdict": "checking.verdicts",
    "BreakEven": "studies.break_even",
    "Optimum": "studies.optimum",
    "Sensitivity": "studies.sensitivity",
    "Sweep": "output.figures.results",
    **dict.fromkeys(("break_even", "compare", "optimize", "sensitivity", "sweep"), "api.studies"),
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES.get(name, 'api.models')}"), name)


def __dir__() -> list[str]:
    return __all__
