"""A whole claims file. Formulas are judged first, since they explain the printed numbers."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from os import PathLike
from typing import Any

from flint import ctx

from regenerate.checking.claims.file import read_claims
from regenerate.checking.claims.paper import Paper
from regenerate.checking.claims.subjects import Stated, Subject
from regenerate.checking.failures import UndecidedError
from regenerate.checking.findings.formulas import Formulas
from regenerate.checking.findings.remarks import undecided
from regenerate.checking.meaning.names.measures import COUNTED, LETTER
from regenerate.checking.printed_numbers.judging import NumberJudge
from regenerate.checking.printed_numbers.workings import Workings, printed
from regenerate.checking.reference.fields import BITS
from regenerate.checking.statements.attempts import Attempt, attempt
from regenerate.checking.statements.naming import attempts_of, sorted_out
from regenerate.checking.statements.witness import apart
from regenerate.checking.verdicts import (
    HOLDS,
    UNDECIDED,
    VERDICTS,
    WRONG,
    Finding,
    Marked,
    Verdict,
    combine,
    listed,
)

MOST_EFFECTS = 2


@dataclass(frozen=True)
class Report:
    paper: Paper
    verdicts: dict[str, Verdict]


def _fractions(paper: Paper, tried: list[Attempt]) -> Iterator[Attempt]:
    """Claims that give N and D, with none to say what N/D is, are taken to mean the MTSF."""
    shared = (d for contents in paper.contents.values() for d in contents.shared)
    named = {
        d.name.stem: d for d in shared if d.name[:2] in (("N", ""), ("D", "")) and not d.variable
    }
    decided = [one for one in tried if one.verdict != UNDECIDED]
    if len(named) < 2 or all(any(d in one.uses for one in decided) for d in named.values()):
        return
    above, below = named["N"], named["D"]
    claim = next(claim for claim in paper.claims.claims if claim.id == above.claim)
    text = rf"MTSF = \frac{{{above.shown}}}{{{below.shown}}}"
    found = attempt(claim, paper.line(text, paper.names_in(claim)))
    # One of the two may belong to another measure's fraction.
    if found.is_true or not any(one.is_true and {above, below} & {*one.uses} for one in decided):
        yield found


def _effects(paper: Paper, workings: Workings, formulas: Formulas) -> None:
    """What a wrong probability or mean time would do to the measures, by the paper's formulas."""
    for meaning, slip in workings.slips:
        effects = []
        for formula in (f for f in workings.measures.values() if meaning in f.term.meanings):
            subject = Subject(formula.attempt.line, formula.term, {})
            with suppress(UndecidedError):
                mended = {**printed(workings.measures), **formulas.causes.corrected}
                right, wrong = (
                    subject.value({}, mended | more) for more in ({}, {meaning: slip.term})
                )
                if (
                    right is not None
                    and wrong is not None
                    and not formula.is_wrong
                    and not right.overlaps(wrong)
                ):
                    name = next(iter(formula.attempt.sides.values())).text
                    effects.append(
                        "`{}` {} instead of {}".format(name, *apart(float(wrong), float(right)))
                    )
        if effects:
            remark = f"In the paper's formulas it would make {listed(effects[:MOST_EFFECTS])}."
            formulas.findings[slip.attempt].remarks.append(remark)


def _figures_in(one: Attempt, judge: NumberJudge) -> Iterator[Finding]:
    """The rounded numbers in a statement such as "MTSF = 8380.65 hours"."""
    text, sides = one.line.text, one.line.statement.sides
    for k in one.rounded_sides if one.sides else ():
        side, number = sides[k], text[sides[k].start : sides[k].end]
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
        yield finding


def _settled(paper: Paper, tried: dict[str, list[Attempt]]) -> dict[str, list[Attempt]]:
    """A letter's equations must all be read alike, or a set that counts twice would pass.

    W and V are left open, since our own reports use them for one measure after another.
    """
    names = paper.vocabulary.measures
    questions = [(LETTER, letter) for letter in sorted(names.unknowns - {"W", "V"})]
    for question in questions + [(COUNTED, name) for name in paper.model.measures]:
        asking = {
            one.claim.id: one
            for own in tried.values()
            for one in own
            if question in one.reading.choices.asked
        }
        answers = {one.reading.choices.picked.get(question, 0) for one in asking.values()}
        if answers - {0} or any(one.verdict == WRONG for one in asking.values()):
            outcomes = []
            for answer in range(
                max(one.reading.choices.asked[question] for one in asking.values())
            ):
                names.settled[question] = answer
                outcomes.append(
                    {name: attempts_of(paper, one.claim) for name, one in asking.items()}
                )
            holding = [sum(a.verdict == HOLDS for own in o.values() for a in own) for o in outcomes]
            names.settled[question] = answer = holding.index(max(holding))
            tried |= outcomes[answer]
    return tried


def _judge(paper: Paper, advance: Callable[[float], None]) -> dict[str, Verdict]:
    claims = paper.claims.claims
    tried = _settled(paper, sorted_out(paper))
    advance(0.3)
    every = [one for own in tried.values() for one in own]
    used = {definition for one in every for definition in one.uses}
    every += [rival for one in every for rival in one.rivals if rival.uses.keys() - used]
    every += _fractions(paper, every)
    formulas = Formulas(every)
    workings = Workings(every, formulas)
    _effects(paper, workings, formulas)
    judge, verdicts = NumberJudge(paper, workings), {}
    for k, claim in enumerate(claims):
        own = tried[claim.id]
        findings = formulas.of_attempts(own)
        contents = paper.contents[claim.id]
        is_tested = any(side.meanings for one in own for side in one.sides.values())
        findings += [
            formulas.of_definition(d, is_tested and d in contents.chains) for d in contents.shared
        ]
        numbers = [finding for one in own for finding in _figures_in(one, judge)]
        numbers += [judge.judge(claim)] if claim.kind != "says" else []
        if not findings and not numbers:
            findings = [undecided(UndecidedError("its conditions leave no equation"))]
        if (
            claim.at
            and not numbers
            and not any(d.is_worked for one in own for d in one.equal.values())
        ):
            findings[0].remarks.append("A formula must hold at all values, so `at` is not used.")
        verdicts[claim.id] = combine(
            claim.id, claim.where, findings + numbers, is_formula=bool(findings)
        )
        advance(0.5 + 0.5 * k / len(claims))
    return verdicts


def check_claims(
    source: str | PathLike[str] | Mapping[str, Any],
    changes: Mapping[str, object],
    advance: Callable[[float], None] = lambda share: None,
) -> Report:
    """Every claim's verdict. `advance` is told the share of the work that is done."""
    with ctx.workprec(BITS):
        paper = Paper(read_claims(source), changes)
        return Report(paper, _judge(paper, advance))
