"""The numerical studies that a model file, a command or a call asks for."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from sympy import Expr


class Interval(NamedTuple):
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class Axis:
    name: str
    values: Any
    is_log: bool = False
    is_time: bool = False
    converted_to: str = ""
    """The model's unit of time, if the values were given with a unit."""


@dataclass(frozen=True, kw_only=True)
class Common:
    about: str = ""
    note: str = ""
    changes: Mapping[str, str] = field(default_factory=dict)
    """Values and laws that hold for this study alone."""


@dataclass(frozen=True)
class SensitivityStudy(Common):
    measures: tuple[str, ...]
    parameters: tuple[str, ...]


class Display(NamedTuple):
    """How values on a grid are shown."""

    has_table: bool = True
    has_plot: bool = True
    against: tuple[str, ...] = ()
    """The horizontal axis of each plot; the first axis unless given."""
    together: bool = False
    """Whether the measures share one pair of axes."""


@dataclass(frozen=True)
class SweepStudy(Common):
    measures: tuple[str, ...]
    axes: tuple[Axis, ...]
    display: Display


@dataclass(frozen=True)
class BreakEvenStudy(Common):
    measure: str
    parameter: str
    level: Expr
    within: Interval | None
    rows: Axis | None


class Constraint(NamedTuple):
    left: Expr
    is_at_least: bool
    right: Expr
    text: str

    @property
    def slack(self) -> Expr:
        """The margin by which the constraint is met. It is negative where it is broken."""
        return self.left - self.right if self.is_at_least else self.right - self.left


@dataclass(frozen=True)
class OptimumStudy(Common):
    measure: str
    is_maximum: bool
    bounds: Mapping[str, Interval]
    constraints: tuple[Constraint, ...]
    seed: int


class Case(NamedTuple):
    """A model from `path`, or else the file's own, with changes."""

    path: Path | None
    changes: Mapping[str, str]


@dataclass(frozen=True)
class ComparisonStudy(Common):
    measures: tuple[str, ...]
    """The measures to compare, or none for all of them."""
    cases: Mapping[str, Case]
    axes: tuple[Axis, ...]
    display: Display


Study = SensitivityStudy | SweepStudy | BreakEvenStudy | OptimumStudy | ComparisonStudy
