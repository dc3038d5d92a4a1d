"""What an author has chosen for a model's report."""

from collections.abc import Mapping
from dataclasses import dataclass, field

SECTIONS = (
    "assumptions",
    "notation",
    "states",
    "table",
    "diagram",
    "probabilities",
    "mean_times",
    "measures",
    "particular_case",
    "markov_chain",
    "values",
    "studies",
)


@dataclass(frozen=True)
class ReportChoices:
    sections: frozenset[str] | None = None
    """Those to include, or None for the usual ones. They keep the order of SECTIONS."""
    symbols: Mapping[str, str] = field(default_factory=dict)
    """The name to print for a measure."""
    has_dotted_paths: bool = False
    """Whether a path is written p_11.2, and not p_11^(2)."""
    digits: int | None = None
    assumptions: tuple[str, ...] = ()
