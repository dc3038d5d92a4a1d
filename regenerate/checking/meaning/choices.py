"""Ambiguities in a formula, and the enumeration of its readings."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from regenerate.checking.failures import UndecidedError

MOST_READINGS = 48
MOST_NOTES = 6

T = TypeVar("T")

Option = tuple[T, str] | tuple[T, str, bool]
"""An interpretation, a note that reports it, and whether it is only a guess."""


@dataclass
class Choices:
    """One reading: the first option of each question, apart from those in `picked`."""

    picked: dict[object, int] = field(default_factory=dict)
    asked: dict[object, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    is_guess: bool = False
    """Whether the reading rests on a guess, which can prove a claim but never refute it."""

    def __call__(self, question: object, options: Sequence[Option[T]]) -> T:
        self.asked[question] = max(self.asked.get(question, 0), len(options))
        option = options[min(self.picked.get(question, 0), len(options) - 1)]
        self.note(option[1])
        self.is_guess |= any(option[2:])
        return option[0]

    def note(self, note: str) -> None:
        if note and note not in self.notes and len(self.notes) < MOST_NOTES:
            self.notes.append(note)


def only_a_guess(choices: Choices) -> UndecidedError:
    how = " ".join(choices.notes) or "A symbol may stand for a function of t."
    return UndecidedError(f"it does not hold as it was read, but that is only a guess. {how[:-1]}")


def readings(read: Callable[[Choices], T]) -> Iterator[tuple[T, Choices]]:
    """The result of `read` for each set of choices, breadth first from the default options."""
    queue: list[dict[object, int]] = [{}]
    for picked in queue:
        choices = Choices(picked)
        yield read(choices), choices
        for question, count in choices.asked.items():
            others = [{**picked, question: k} for k in range(1, count) if question not in picked]
            queue += [other for other in others if other not in queue][: MOST_READINGS - len(queue)]
