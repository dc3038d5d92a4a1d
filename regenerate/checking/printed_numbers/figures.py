"""The rounded numbers in a statement such as "MTSF = 8380.65 hours"."""

from dataclasses import replace

from regenerate.checking.claims.subjects import Stated
from regenerate.checking.printed_numbers.judging import NumberReadings
from regenerate.checking.statements.attempts import Attempt
from regenerate.checking.verdicts import HOLDS, VERDICTS, Finding, Marked


def figure(one: Attempt, k: int, judge: NumberReadings) -> Finding:
    """The finding for side k, which is such a number."""
    text, side = one.line.text, one.line.statement.sides[k]
    number = text[side.start : side.end]
    # After an approximation, or after rounded values, the number may be theirs.
    nearest = [n for n in one.sides if n < k and n in one.equal and one.equal[n].is_worked]
    claim = replace(one.claim, kind="value", values=((number,),), at=one.settings)
    claim = replace(
        claim,
        cases=("steady",) * one.trial.steady,
        is_rough=side.is_rough or one.conditions.is_rough,
    )
    findings = (
        judge.judge(
            replace(claim, of=(term.text,)),
            Stated(one.line, term if len(one.sides) > 1 else None, one.sides[one.reference]),
        )
        for term in (one.sides[n] for n in [one.reference, *nearest[-1:]])
    )
    finding = min(findings, key=lambda finding: VERDICTS.index(finding.verdict))
    finding.printed = [Marked(text, ((side.start, side.end),) * (finding.verdict != HOLDS))]
    if right := finding.suggestion:
        finding.suggestion = text[: side.start] + right + text[side.end :]
        finding.right = [Marked(finding.suggestion, ((side.start, side.start + len(right)),))]
    return finding
