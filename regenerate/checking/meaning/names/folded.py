"""Periods that run on through failed regenerative states, as those of p_33^(10,12) do."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property

from regenerate.checking.failures import UndecidedError
from regenerate.checking.meaning.names.lookup import Context
from regenerate.checking.meaning.terms import TIME, Meaning, Term, as_term, built, total_of
from regenerate.checking.reference.structure import Structure
from regenerate.checking.verdicts import listed
from regenerate.model.measures import Reward

FOLDED = "folded"
"""The key of the choice of the states that are passed over."""
MOST_PASSED_OVER = 6

States = frozenset[int]


class Folds:
    """The quantities of such a period, each built from those of the periods within it."""

    def __init__(self, structure: Structure, settled: dict[object, int]) -> None:
        self._structure, self._settled = structure, settled
        states = structure.model.states.items()
        self.stopped = frozenset(i for i, state in states if state.status in ("down", "failed"))
        self.passed_over: States = frozenset()
        """The regeneration points that the paths of the claims file go on through."""
        self._targets = cache(self._find_targets)
        self.ends = cache(self._ends)

    def _find_targets(self, state: int) -> States:
        return frozenset(end.move.target for end in self._structure.period(state).ends)

    def _ends(self, state: int, over: States, left: int = MOST_PASSED_OVER) -> bool:
        """Whether every path from the state soon leaves `over`."""
        with suppress(UndecidedError):
            later = self._targets(state) & over
            return all(left and self._targets(j) and self.ends(j, over, left - 1) for j in later)
        return False

    @cached_property
    def _readings(self) -> list[States]:
        """The states that the file's paths pass over, those that our report does, and none."""
        own = self.passed_over & self.stopped
        own = own if all(self.ends(i, own) for i in own) else frozenset()
        return list(dict.fromkeys([own, self._structure.folded, frozenset()]))

    def over(self, state: int, context: Context) -> States:
        """The states that the period from this one runs on through. A file has one such set."""
        if not any(over and self._targets(state) & over for over in self._readings):
            return frozenset()
        options = [(over, self._note(over)) for over in self._readings]
        if FOLDED in self._settled:
            options = [options[self._settled[FOLDED]]]
        return context.choose(FOLDED, options)

    def _note(self, over: States) -> str:
        if not over:
            return "Each period is read as ending at its first regeneration point." * bool(
                self._readings[0]
            )
        states = f"state{'s' * (len(over) > 1)} {listed(map(str, sorted(over)))}"
        return f"A period is read as running on through the failed {states}."

    def _passage(self, kind: str, *ends: int) -> Meaning:
        return Meaning(kind, (self._structure.passage(*ends, frozenset()),), "regenerative", ends)

    def _gathered(
        self, state: int, over: States, own: Callable[[int], Meaning | None], *, in_time: bool
    ) -> Term | None:
        """What the period from `state` gathers, and then each of those from `over`. None is 0."""

        @cache
        def onward(i: int) -> Term | None:
            terms = [as_term(first)] if (first := own(i)) else []
            for j in sorted(self._targets(i) & over):
                if (later := onward(j)) and in_time:
                    way = self._passage("density", i, j)
                    terms.append(built("convolution", way, later, data=False))
                elif later:
                    terms.append(built("product", self._passage("total", i, j), later))
            return total_of(*terms) if terms[1:] else next(iter(terms), None)

        return onward(state)

    def length(self, state: int, over: States) -> Term | Meaning:
        """The mean time to the next regeneration point outside `over`."""

        def own(i: int) -> Meaning:
            return Meaning("total", (self._structure.length(i, frozenset()),), "length", (i,))

        return _plain(self._gathered(state, over, own, in_time=False), own(state))

    def free_term(self, meaning: Meaning, context: Context) -> Term | Meaning:
        """M_i(t) or W_i(t), with the time in the states that are passed over."""
        reward: Reward = meaning.key[0]

        def own(i: int) -> Meaning | None:
            is_zero = self._structure.free_term(reward, i).is_zero
            return None if is_zero else meaning._replace(key=(reward, i), indices=(i,))

        def whole(over: States) -> Term | Meaning:
            return _plain(self._gathered(meaning.key[1], over, own, in_time=True), meaning)

        if not reward.is_long_run or all(whole(x) == meaning for x in self._readings if x):
            return meaning
        return whole(self.over(meaning.key[1], context))

    def paths(self, kind: str, source: int, target: int, context: Context) -> Term | Meaning:
        """All the paths from one regeneration point to the next, for one of the `KERNEL_KINDS`."""
        over = self.over(source, context)
        if not self._targets(source) & over:
            return self._passage(kind, source, target)

        def own(i: int) -> Meaning | None:
            is_end = target in self._targets(i) - over
            return (
                self._passage("total" if kind == "total" else "density", i, target)
                if is_end
                else None
            )

        whole = self._gathered(source, over, own, in_time=kind != "total") or as_term(0)
        if kind == "moment":
            return built("total", built("product", built("variable", data=TIME), whole))
        return built("running", whole) if kind == "cumulative" else whole


def _plain(term: Term | None, otherwise: Meaning) -> Term | Meaning:
    return otherwise if term is None else term.meaning or term
