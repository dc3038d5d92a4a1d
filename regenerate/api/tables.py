"""Dicts of results that a notebook shows as tables, since a plain dict can have no display."""

from typing import Any, TypeVar

from regenerate import notebook
from regenerate.checking.verdicts import HOLDS, VERDICTS, Verdict, verdicts_table
from regenerate.simulation.estimates import Estimate
from regenerate.studies.sensitivity import Sensitivity, rank_text

MOST_TABLES = 12

_Value = TypeVar("_Value")


class _Shown(dict[str, _Value]):
    """Its display is None, and so that of a dict, once a program has put other things into it."""

    __slots__ = ()

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle holds a plain dict, so that it names no private class."""
        return dict, (), None, None, iter(self.items())


def _holds(results: object, kind: type) -> bool:
    return isinstance(results, dict) and all(
        isinstance(key, str) and isinstance(value, kind) for key, value in results.items()
    )


def _ranked(results: dict[str, Sensitivity], measure: str = "") -> str:
    rows = [
        [
            rank_text(results, name),
            name,
            *(notebook.number(x, found._digits) for x in (found.derivative, found.relative)),
            found.note,
        ]
        for name, found in results.items()
    ]
    return notebook.table(["Rank", "Parameter", "Derivative", "Relative", "Note"], rows, measure)


_RELATIVE = "Relative is the derivative times parameter/measure. Ranks go by its size."


class Ranking(_Shown[Sensitivity]):
    __slots__ = ()

    def _repr_html_(self) -> str | None:
        return notebook.display([_ranked(self)], [_RELATIVE]) if _holds(self, Sensitivity) else None


class Rankings(_Shown[dict[str, Sensitivity]]):
    __slots__ = ()

    def _repr_html_(self) -> str | None:
        if not (_holds(self, dict) and all(_holds(row, Sensitivity) for row in self.values())):
            return None
        tables = [_ranked(self[measure], measure) for measure in [*self][:MOST_TABLES]]
        rest = f"The first {len(tables)} of {len(self):,} measures are shown."
        return notebook.display(tables, [_RELATIVE, rest * (len(self) > len(tables))])


class Estimates(_Shown[Estimate]):
    __slots__ = ()

    def _repr_html_(self) -> str | None:
        if not _holds(self, Estimate):
            return None
        rows = [
            [name, *map(notebook.number, (found.mean, found.low, found.high)), found.note]
            for name, found in self.items()
        ]
        table = notebook.table(["Measure", "Estimate", "Low", "High", "Note"], rows)
        return notebook.display([table], ["Low and High bound the 99% confidence interval."])


class Verdicts(_Shown[Verdict]):
    __slots__ = ()

    def _repr_html_(self) -> str | None:
        """The worst come first, and a long list loses the claims that hold before any other."""
        if not _holds(self, Verdict):
            return None
        ordered = sorted(self.values(), key=lambda claim: -VERDICTS.index(claim.verdict))
        words = [claim.verdict for claim in ordered]
        tally = ", ".join(f"{word}: {words.count(word):,}" for word in dict.fromkeys(words))
        shown = ordered[: notebook.MOST_ROWS]
        hidden = words[len(shown) :]
        rest = f"{len(hidden):,} more are not shown"
        rest += ", all of which hold." if set(hidden) == {HOLDS} else "."
        return notebook.display([verdicts_table(shown, tally)], [rest * bool(hidden)])
