"""Closed forms for reliability models, by the regenerative point technique.

Only the names in `__all__` are public. They load on first use, since sympy is slow to import.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from regenerate.errors import ModelError, RegenerateError

if TYPE_CHECKING:
    from regenerate.api import (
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
    from regenerate.check.verdicts import Verdict
    from regenerate.derive.results import Derivation, Result
    from regenerate.emit.figures.results import Sweep
    from regenerate.model.structure import Model
    from regenerate.numeric.simulation import Estimate
    from regenerate.numeric.transients import Transient
    from regenerate.studies.break_even import BreakEven
    from regenerate.studies.optimum import Optimum
    from regenerate.studies.sensitivity import Sensitivity
    from regenerate.study_api import break_even, compare, optimize, sensitivity, sweep
else:
    # Importing a subpackage binds its name here, once. Have that over with, so that `check`
    # and `derive` are always the functions.
    for _name in ("check", "derive"):
        import_module(f"regenerate.{_name}")
        del globals()[_name]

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
    "Derivation": "derive.results",
    "Result": "derive.results",
    "Model": "model.structure",
    "Estimate": "numeric.simulation",
    "Transient": "numeric.transients",
    "Verdict": "check.verdicts",
    "BreakEven": "studies.break_even",
    "Optimum": "studies.optimum",
    "Sensitivity": "studies.sensitivity",
    "Sweep": "emit.figures.results",
    **dict.fromkeys(("break_even", "compare", "optimize", "sensitivity", "sweep"), "study_api"),
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES.get(name, 'api')}"), name)


def __dir__() -> list[str]:
    return __all__
