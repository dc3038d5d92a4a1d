"""Whether a wrong claim would hold under the other rule for clocks.

One rule lets a clock keep its age over a move, and `restart: always` starts every clock afresh. A
paper seldom says which it assumes.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from regenerate.checking.claims.file import Claim
from regenerate.checking.claims.paper import Paper
from regenerate.checking.printed_numbers.figures import figure
from regenerate.checking.printed_numbers.judging import NumberGrader
from regenerate.checking.statements.attempts import Attempt, true_reading
from regenerate.checking.verdicts import CLOSE, HOLDS, WRONG, Finding, worst
from regenerate.errors import RegenerateError
from regenerate.model.structure import Model

_RULES = {
    False: "if every move starts every clock afresh, which many papers assume; if the paper does, "
    "add “restart: always” to the model.",
    True: "if a clock that runs before and after a move keeps its age; if the paper assumes that, "
    "remove “restart: always” from the model.",
}


def _keeps_ages(model: Model) -> bool:
    return bool(model.held) or any(move.keeps_age for move in model.moves)


class _Grading:
    """The verdicts alone, beside one model."""

    def __init__(self, paper: Paper) -> None:
        self._paper, self._numbers = paper, NumberGrader(paper)

    def _parts(self, claim: Claim, attempts: Sequence[Attempt]) -> Iterator[str]:
        for one in sorted(attempts, key=lambda one: one.verdict != WRONG):
            found = true_reading(one.claim, replace(one.line, paper=self._paper))
            yield found.verdict if found else WRONG
            if found and found.sides:
                yield from (figure(found, k, self._numbers).verdict for k in found.rounded_sides)
        if claim.kind != "says":
            yield self._numbers.judge(claim).verdict

    def if_true(self, claim: Claim, attempts: Sequence[Attempt]) -> str | None:
        """The claim's verdict, if all its parts hold or are close."""
        verdict = HOLDS
        for own in self._parts(claim, attempts):
            if (verdict := worst([verdict, own])) not in (HOLDS, CLOSE):
                return None
        return verdict


class OtherRule:
    def __init__(self, paper: Paper) -> None:
        self._paper, self._own = paper, _Grading(paper)

    @cached_property
    def _other(self) -> _Grading | None:
        """The grading under the other rule, if that can differ and has an exact solution."""
        model = self._paper.model
        if not (model.clocks if model.always_restarts else _keeps_ages(model)):
            return None
        try:
            other = self._paper.under_other_rule()
        except RegenerateError:
            return None
        return _Grading(other) if _keeps_ages(model) or _keeps_ages(other.model) else None

    def remark_on(
        self, claim: Claim, attempts: Sequence[Attempt], findings: Sequence[Finding]
    ) -> None:
        """Add a remark to the claim's last wrong finding, if the whole claim would then be true."""
        wrong = [finding for finding in findings if finding.verdict == WRONG]
        if not wrong or claim.kind == "same" or not self._other:
            return
        verdict = self._other.if_true(claim, attempts)
        # What a wrong formula gives is wrong however near it comes, so it may be close under both.
        if verdict == HOLDS or (verdict and not self._own.if_true(claim, attempts)):
            start = "It holds" if verdict == HOLDS else "It is close"
            remark = f"{start} {_RULES[self._paper.model.always_restarts]}"
            wrong[-1].remarks = [*(r for r in wrong[-1].remarks if r != remark), remark]
