"""Where a formula can be read in more than one way, each way is tried."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

MOST_READINGS = 32
MOST_NOTES = 6

T = TypeVar("T")


@dataclass
class Choices:
    """One reading: the first option of each question, apart from those in `picked`."""

    picked: dict[object, int] = field(default_factory=dict)
    asked: dict[object, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def __call__(self, question: object, options: Sequence[tuple[T, str]]) -> T:
        self.asked.setdefault(question, len(options))
        option, note = options[min(self.picked.get(question, 0), len(options) - 1)]
        self.note(note)
        return option

    def note(self, note: str) -> None:
        if note and note not in self.notes and len(self.notes) < MOST_NOTES:
            self.notes.append(note)


def readings(read: Callable[[Choices], T]) -> Iterator[tuple[T, Choices]]:
    """What `read` gives for each set of choices, those nearest to the first options first."""
    queue: list[dict[object, int]] = [{}]
    for picked in queue:
        choices = Choices(picked)
        yield read(choices), choices
        for question, count in choices.asked.items():
            others = [{**picked, question: k} for k in range(1, count) if question not in picked]
            queue += [other for other in others if other not in queue][: MOST_READINGS - len(queue)]
