"""The moves of a transition table, and the sets of them that a measure counts."""

from dataclasses import dataclass

from sympy import Expr

START = -1
"""The source of the moves that enter the first state at time 0."""


@dataclass(frozen=True)
class Move:
    """The end of `clock`, with `weight` as its probability; with no clock, `weight` is a rate."""

    source: int
    target: int
    clock: str | None
    weight: Expr
    restart: bool = False
    keeps_age: bool = False
    """Whether a clock runs on over the move, so that it is no regeneration point."""
    origin: "Move | None" = None
    """In a table of stages, the move that this one stands for."""
    is_stage: bool = False
    """Whether only a clock's stage changes, so that no measure counts it."""

    @property
    def ending(self) -> str | None:
        """The clock that it completes, even if that has been written out as stages."""
        return self.origin.ending if self.origin else self.clock


@dataclass(frozen=True)
class MoveSet:
    """Completions of any of `clocks`, and moves from the first set of a pair to its second."""

    clocks: tuple[str, ...] = ()
    crossings: tuple[tuple[frozenset[int], frozenset[int]], ...] = ()

    def __contains__(self, move: Move) -> bool:
        if move.is_stage:
            return False
        return move.ending in self.clocks or any(
            move.source in sources and move.target in targets for sources, targets in self.crossings
        )
