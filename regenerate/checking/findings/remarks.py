"""Remarks on one statement, which need no knowledge of the others."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from regenerate.checking.claims.paper import Line
from regenerate.checking.corrections.correcting import Correction
from regenerate.checking.corrections.edits import Rewriting
from regenerate.checking.failures import UndecidedError, UnreadableError
from regenerate.checking.meaning.definitions import Definition
from regenerate.checking.meaning.names.kernel import PASSAGES
from regenerate.checking.meaning.terms import Source, Term
from regenerate.checking.reference.points import Case
from regenerate.checking.statements.attempts import Attempt, compare
from regenerate.checking.statements.witness import sentence, witness
from regenerate.checking.verdicts import HOLDS, UNDECIDED, Finding, Marked, Span, listed, settings
from regenerate.model.names import GREEK

LONGEST_SUBJECT = 40


def stated(definition: Definition, text: str = "", marks: Iterable[Span] = ()) -> Marked:
    head = f"{definition.shown} = "
    shifted = tuple((start + len(head), end + len(head)) for start, end in marks)
    return Marked(head + (text or definition.source.text), shifted)


def names(definitions: Iterable[Definition]) -> str:
    return listed(f"`{definition.shown}`" for definition in definitions)


def undecided(error: UndecidedError, line: Line | None = None) -> Finding:
    if not isinstance(error, UnreadableError) or line is None:
        return Finding(UNDECIDED, [f"It cannot be judged: {error}."])
    column = error.at + 1 + (0 if error.owner else line.offset)
    place = f"column {column}" + (f" of the definition of `{error.owner}`" if error.owner else "")
    marks = ((error.at, max(error.end, error.at + 1)),)
    owners = [d for d in line.definitions.all if d.shown == error.owner]
    printed = [Marked(line.text, () if owners else marks), *(stated(d, "", marks) for d in owners)]
    remark = f"At {place}: {error}".removesuffix(".")
    return Finding(UNDECIDED, [remark + "." * (remark[-1] != "?")], printed, column=column)


def notes(attempt: Attempt) -> list[str]:
    """Remarks on how the statement was read: its indices, conditions and ambiguities."""
    indices = settings({letter: str(value) for letter, value in attempt.line.indices.items()})
    failing = [f"It fails for {listed(indices)}."] if indices and attempt.odd else []
    ignored = [f"“{text}”" for text in attempt.conditions.ignored]
    given = settings({name: f"{float(x):.12g}" for name, x in attempt.conditions.values.items()})
    given += [f"`{name} = {x}`" for name, x in attempt.conditions.ties.items()]
    failing += [f"It is judged for {listed(given)}."] if given else []
    words = [f"The words {listed(ignored)} are not judged."] if ignored else []
    unconfirmed = [attempt.unconfirmed] if attempt.unconfirmed else []
    return failing + attempt.reading.choices.notes + words + unconfirmed


def absent(attempt: Attempt) -> list[str]:
    """A remark on the printed symbols that are 0 because the model lacks the transition or path."""
    structure = attempt.line.paper.structure
    terms = (term for pair in attempt.pairs for side in pair for term in side.walk())
    missing = dict.fromkeys(
        f"`{term.text}`"
        for term in terms
        if term.printed and (meaning := term.printed.meaning) and meaning.family in PASSAGES
        if term.printed.word.subscript[-1].isdecimal() and not structure.is_path(meaning.indices)
    )
    return [f"The model has no move or path for {listed(missing)}."] if missing else []


def holding(attempt: Attempt) -> Finding:
    remarks = notes(attempt) + [d.remark for d in attempt.equal.values() if d.remark]
    if attempt.digits:
        remarks.append(
            "No exact proof was found. It is a numeric test: the sides agree to "
            f"{attempt.digits} digits or more at random values."
        )
    is_numeric = any(d.digits or d.is_worked for d in attempt.equal.values())
    return Finding(attempt.verdict, remarks, [Marked(attempt.line.text)], is_numeric=is_numeric)


def narrower(attempt: Attempt) -> list[str]:
    """A remark on the special case in which a wrong statement holds, if there is one."""

    def holds(case: Case = attempt.trial.case, steady: bool = attempt.trial.steady) -> bool:
        trial = replace(attempt.trial, case=case, steady=steady)
        if any(trial.differs(*pair) for pair in attempt.pairs):
            return False
        return compare(replace(attempt, trial=trial)).verdict == HOLDS

    if attempt.trial.case is Case.GENERAL and attempt.line.paper.model.clocks:
        if holds(Case.EXPONENTIAL):
            return ["It holds only for exponential laws, not for arbitrary ones."]
        if holds(Case.PARTICULAR):
            return ["It holds under the model's own laws, but not for arbitrary ones."]
    if any(side.of_time for side in attempt.sides.values()) and holds(steady=True):
        return ["It holds only in the long run, not at each time."]
    return []


def measure(finding: Finding, attempt: Attempt, right: Term, printed: Term, name: str = "") -> None:
    """Add a point at which the sides differ, and by how much. `name` names the right value."""
    decision = next(iter(attempt.odd.values()))
    if decision.undefined:
        finding.remarks.append(f"It has no value: {decision.undefined}.")
    elif found := witness(attempt.trial, right, printed, decision.point):
        is_short = len(right.text) <= LONGEST_SUBJECT and right.op != "number"
        subject = name or (f"`{right.text}`" if is_short else "the other side")
        of_time = (right.of_time or printed.of_time) and not attempt.trial.steady
        finding.remarks.append(sentence(found, subject, of_time=of_time))
        finding.witness = found


def before_and_after(
    line: Line, texts: Mapping[Source, Rewriting]
) -> tuple[list[Marked], list[Marked]]:
    """The statement and its changed definitions, marked, before and after a correction."""
    own = texts.get(line.source)
    before = [Marked(line.text, own.before if own else ())]
    after = [Marked(own.text, own.after)] if own else []
    for definition in line.definitions.all:
        if new := texts.get(definition.source):
            before.append(stated(definition, marks=new.before))
            after.append(stated(definition, new.text, new.after))
    return before, after


def slips(correction: Correction) -> str:
    kinds = [edit.kind for edit in correction.edits]
    found = listed(dict.fromkeys(kind + " (twice)" * (kinds.count(kind) == 2) for kind in kinds))
    proof = "passes a numeric test" if correction.corrected.digits else "is proved"
    return f"The slip is {found}; the mended formula {proof}."


def legend(attempt: Attempt, formulas: Iterable[Marked]) -> list[str]:
    """A remark that defines the mean time to regeneration, if only our formulas use its symbol."""
    letter = attempt.line.paper.structure.notation.letters["length"]
    pattern = rf"\b{letter}_|{GREEK.get(letter, letter)}[₀-₉]"
    remark = f"`{letter}_i` is the mean time from entering state `i` to the next regeneration."
    is_new = not re.search(pattern, attempt.line.paper.text)
    return [remark] * (is_new and any(re.search(pattern, formula.text) for formula in formulas))
