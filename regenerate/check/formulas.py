"""A finding for each statement: what is wrong with it, why, and what it should be."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from regenerate.check.attempts import Attempt, compare
from regenerate.check.causes import Causes, Fault, implied
from regenerate.check.failures import UndecidedError, UnreadableError
from regenerate.check.meaning.definitions import Definition
from regenerate.check.meaning.terms import Source, Term
from regenerate.check.paper import Line
from regenerate.check.repair.derived import derive, redefine
from regenerate.check.repair.edits import Rewriting, applied
from regenerate.check.repair.likeness import likeness
from regenerate.check.repair.mending import Repair, identify, mend, subject_of
from regenerate.check.verdicts import HOLDS, UNDECIDED, WRONG, Finding, Marked, Span, listed, quoted
from regenerate.check.witness import sentence, witness
from regenerate.check.worlds.points import Case
from regenerate.model.names import GREEK

MOST_READINGS_MENDED = 4
MOST_INSTANCES_EXPLAINED = 3
MOST_REDEFINED = 3
LONGEST_SUBJECT = 40


def stated(definition: Definition, text: str = "", marks: Iterable[Span] = ()) -> Marked:
    head = f"{definition.shown} = "
    shifted = tuple((start + len(head), end + len(head)) for start, end in marks)
    return Marked(head + (text or definition.source.text), shifted)


def undecided(error: UndecidedError, line: Line | None = None) -> Finding:
    if not isinstance(error, UnreadableError) or line is None:
        return Finding(UNDECIDED, [f"It cannot be judged: {error}."])
    column = error.at + 1 + (0 if error.owner else line.offset)
    place = f"column {column}" + (f" of the definition of `{error.owner}`" if error.owner else "")
    owner = next((d for d in line.definitions.by_name.values() if d.shown == error.owner), None)
    span = [(error.at, max(getattr(error, "end", 0), error.at + 1))]
    printed = (
        [Marked(line.text), stated(owner, marks=span)]
        if owner
        else [Marked(line.text, tuple(span))]
    )
    return Finding(UNDECIDED, [f"At {place}: {error}."], printed, column=column)


def _names(definitions: Iterable[Definition]) -> str:
    return listed(f"`{definition.shown}`" for definition in definitions)


def _notes(attempt: Attempt) -> list[str]:
    indices = (
        listed(f"`{k} = {v}`" for k, v in attempt.line.indices.items())
        if attempt.line.indices
        else ""
    )
    return [f"It fails for {indices}."] * bool(
        indices and attempt.odd
    ) + attempt.reading.choices.notes


def _holding(attempt: Attempt) -> Finding:
    remarks = _notes(attempt)
    if attempt.digits:
        remarks.append(
            "No exact proof was found. It is a numeric test: the sides agree to "
            f"{attempt.digits} digits or more at random values."
        )
    return Finding(HOLDS, remarks, [Marked(attempt.line.text)], is_numeric=bool(attempt.digits))


def _holds_if(attempt: Attempt) -> list[str]:
    """The narrower claim that would have been true."""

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


def _measured(
    finding: Finding, attempt: Attempt, right: Term, printed: Term, name: str = ""
) -> None:
    """Say where it differs, and by how much."""
    decision = next(iter(attempt.odd.values()))
    if decision.undefined:
        finding.remarks.append(f"It has no value: {decision.undefined}.")
    elif found := witness(attempt.trial, right, printed, decision.point):
        is_short = len(right.text) <= LONGEST_SUBJECT and right.op != "number"
        subject = name or (f"`{right.text}`" if is_short else "the other side")
        of_time = (right.of_time or printed.of_time) and not attempt.trial.steady
        finding.remarks.append(sentence(found, subject, of_time=of_time))
        finding.witness = finding.witness or found


def _shown(
    attempt: Attempt, texts: Mapping[Source, Rewriting]
) -> tuple[list[Marked], list[Marked]]:
    """The statement and the definitions that change, before and after."""
    line = attempt.line
    own = texts.get(line.source)
    before = [Marked(line.text, own.before if own else ())]
    after = [Marked(own.text, own.after)] if own else []
    for definition in line.definitions.by_name.values():
        if new := texts.get(definition.source):
            before.append(stated(definition, marks=new.before))
            after.append(stated(definition, new.text, new.after))
    return before, after


class Formulas:
    """Explains a file's statements together, since one slip may spoil many."""

    def __init__(self, attempts: Sequence[Attempt]) -> None:
        self.causes = causes = Causes(attempts)
        self.findings: dict[Attempt, Finding] = {}
        self.intended: dict[Attempt, Term] = {}
        """A wrong side without what look like misprints: the authors may have computed with it."""
        self._rights: dict[Definition, list[str]] = {}
        """Each definition at fault as it should be, followed by what that uses."""
        while causes.open:
            if faults := causes.common_cause():
                for definition, fault in faults.items():
                    self._explain(fault.attempt, definition)
                causes.blame(faults)
            else:
                attempt = min(causes.open, key=lambda one: len(causes.suspects(one)))
                faults = self._explain(attempt)
                causes.blame(faults)
                causes.open = [other for other in causes.open if other is not attempt]
        for attempt, definitions in causes.through.items():
            self.findings[attempt] = self._through(attempt, definitions)
        for definition, fault in causes.faults.items():
            spoiled = [a.claim.id for a, ds in causes.through.items() if definition in ds]
            if spoiled := [name for name in spoiled if name != fault.attempt.claim.id]:
                remark = f"The error in `{definition.shown}` also spoils {quoted(spoiled)}."
                self.findings[fault.attempt].remarks.append(remark)
        for attempt in attempts:
            if attempt.verdict != WRONG:
                self.findings[attempt] = self._not_wrong(attempt)

    def _not_wrong(self, attempt: Attempt) -> Finding:
        if attempt.obstacle is None:
            return _holding(attempt)
        finding = undecided(attempt.obstacle, attempt.line)
        finding.printed = finding.printed or [Marked(attempt.line.text)]
        if repair := identify(
            replace(attempt, trial=replace(attempt.trial, printed=self.causes.mended))
        ):
            self._repaired(finding, attempt, repair)
            finding.remarks[-1] = "With the symbol that is marked, it would hold."
        return finding

    def origins(self, definitions: Iterable[Definition]) -> list[str]:
        """The claims in which these definitions are found to be wrong."""
        return [d.claim or self.causes.faults[d].attempt.claim.id for d in definitions]

    def _suggest(
        self, finding: Finding, attempt: Attempt, text: str, changed: Sequence[str]
    ) -> None:
        """The suggestion stands alone: it brings the mended definitions, and the claim's own."""
        faulty = (
            self.causes.faulty(attempt) if text == attempt.line.text or finding.is_repair else []
        )
        if all(definition in self._rights for definition in faulty):
            others = [line for definition in faulty for line in self._rights[definition]]
            finding.suggestion, finding.definitions = text, [*changed, *others]
            heads = {line.partition(" = ")[0] for line in finding.definitions}
            local = attempt.line.paper.contents[attempt.claim.id].local
            finding.definitions += [
                stated(d).text for d in local if d.claim and d.shown not in heads
            ]

    def _repaired(self, finding: Finding, attempt: Attempt, repair: Repair) -> None:
        finding.printed, finding.right = _shown(attempt, repair.texts)
        finding.is_repair = True
        own = repair.texts.get(attempt.line.source)
        changed = [marked.text for marked in finding.right[bool(own) :]]
        self._suggest(finding, attempt, own.text if own else attempt.line.text, changed)
        kinds = [edit.kind for edit in repair.edits]
        slips = listed(dict.fromkeys(k + " (twice)" * (kinds.count(k) == 2) for k in kinds))
        proof = "passes a numeric test" if repair.mended.digits else "is proved"
        finding.remarks.append(f"The slip is {slips}; the mended formula {proof}.")

    def _explain(
        self, original: Attempt, culprit: Definition | None = None
    ) -> dict[Definition, Fault]:
        """Make the statement's finding, and return the definitions that it shows to be at fault."""
        causes = self.causes
        attempt = causes.granted(original)
        attempt = attempt if attempt.odd else original
        suspects = [culprit] if culprit else causes.suspects(original)
        repair = None
        kin = [a for a in self.findings if a.line.source is original.line.source]
        for reading in [attempt, *original.others][
            : MOST_READINGS_MENDED * (len(kin) < MOST_INSTANCES_EXPLAINED)
        ]:
            found = mend(reading, suspects, itself=culprit is None)
            if found and (repair is None or found.cost < repair.cost):
                repair, attempt = found, reading
        finding = self.findings[original] = Finding(
            WRONG, _notes(attempt), [Marked(attempt.line.text)]
        )
        faults = {}
        if repair:
            self._repaired(finding, attempt, repair)
            if causes.faulty(original):
                self.intended[original] = repair.mended.sides[next(iter(attempt.odd))]
            bodies = (
                t for side in repair.mended.sides.values() for t in side.walk() if t.op == "use"
            )
            values = {term.data.name: term for term in bodies}
            for definition in (d for d in suspects if d.source in repair.texts):
                self._rights[definition] = [
                    stated(definition, repair.texts[definition.source].text).text
                ]
                if definition.name in values and definition.name.subscript not in ("i", "j", "k"):
                    faults[definition] = Fault(original, values[definition.name].children[0])
        else:
            finding.printed += [stated(definition) for definition in suspects]
            self._derived(finding, attempt, suspects)
        finding.remarks += _holds_if(attempt)
        self._likeness(original, attempt, suspects, with_signs=repair is None)
        self._sizes(finding, attempt, culprit)
        if earlier := causes.faulty(original):
            finding.remarks.append(f"This is besides the error in {_names(earlier)}.")
            finding.causes = self.origins(earlier)
        subject = subject_of(attempt)
        if repair and subject and any(edit.node in subject.walk() for edit in repair.edits):
            if form := derive(attempt, subject):
                finding.remarks.append(
                    f"If `{subject.text}` is meant, then `{form[0]}`." if not form[1] else ""
                )
        if original.others and attempt.reading.choices.notes:
            finding.remarks.append("It is wrong under the other readings too.")
        finding.remarks = list(filter(None, finding.remarks))
        return faults

    def _derived(self, finding: Finding, attempt: Attempt, suspects: list[Definition]) -> None:
        """Our own formula: for a definition if that is enough, and otherwise for a whole side."""
        right, printed = attempt.pairs[0]
        form = None
        for definition in suspects[:MOST_REDEFINED]:
            value = None if suspects[1:] else implied(attempt, definition)
            if form := redefine(attempt, definition, value):
                self._rights[definition] = [form[0], *form[1]]
                self._suggest(finding, attempt, attempt.line.text, self._rights[definition])
                break
        else:
            is_name = right.core.op == "use" and not right.meaning
            if form := derive(attempt, printed if is_name or not right.meanings else right):
                self._suggest(finding, attempt, *form)
        finding.right = [Marked(text) for text in (form[0], *form[1])] if form else []
        finding.remarks.append("No small edit mends it.")
        letter = attempt.line.paper.structure.notation.letters["length"]
        if any(
            re.search(rf"\b{letter}_|{GREEK.get(letter, '$^')}[₀-₉]", m.text) for m in finding.right
        ):
            finding.remarks.append(
                f"`{letter}_i` is the mean time from entering state `i` to the next regeneration."
            )

    def _likeness(
        self, original: Attempt, attempt: Attempt, suspects: list[Definition], *, with_signs: bool
    ) -> None:
        finding = self.findings[original]
        sources = [attempt.line.source, *(definition.source for definition in suspects)]
        found = likeness(attempt, sources, with_signs=with_signs)
        if found and found.edits:
            self.intended[original] = found.term
        if found and not found.edits:
            finding.remarks.append(f"As printed, it is {found.description}.")
        elif found and (texts := applied(found.edits)):
            finding.printed = _shown(attempt, texts)[0]
            terms = listed(f"`{edit.node.children[0].text}`" for edit in found.edits)
            signs = "signs" if found.edits[1:] else "sign"
            finding.remarks.append(
                f"With the {signs} of {terms} changed, it would be {found.description}."
            )

    def _sizes(self, finding: Finding, attempt: Attempt, culprit: Definition | None) -> None:
        right, printed = attempt.pairs[0]
        uses = (t for side in (right, printed) for t in side.walk() if t.op == "use")
        if culprit and (value := implied(attempt, culprit)):
            use = next(term for term in uses if term.data is culprit)
            _measured(finding, attempt, value, use, f"the right `{culprit.shown}`")
        else:
            _measured(finding, attempt, right, printed)

    def _through(self, attempt: Attempt, definitions: list[Definition]) -> Finding:
        origins = self.origins(definitions)
        pronoun = "they are" if definitions[1:] else "that is"
        remark = (
            f"It fails only through {_names(definitions)} (see {quoted(origins)}), "
            f"and holds once {pronoun} mended."
        )
        finding = Finding(
            WRONG, [*_notes(attempt), remark], [Marked(attempt.line.text)], causes=origins
        )
        self._suggest(finding, attempt, attempt.line.text, [])
        _measured(finding, attempt, *attempt.pairs[0])
        return finding

    def of_definition(self, definition: Definition, attempts: Sequence[Attempt]) -> Finding:
        """A claim such as "N = ..." is as good as the statements that use N."""
        printed = [stated(definition)]
        if fault := self.causes.faults.get(definition):
            found = self.findings[fault.attempt]
            right, *rest = self._rights.get(definition, [""])
            return replace(found, suggestion=right, definitions=rest, causes=[])
        users = [attempt for attempt in attempts if definition in attempt.definitions()]
        for attempt in users:
            finding = self.findings[attempt]
            if definition in self.causes.cleared and (
                attempt.verdict == HOLDS or attempt in self.causes.through
            ):
                remark = f"It defines `{definition.shown}`, which `{attempt.line.text}` bears out."
                return Finding(HOLDS, [remark], printed, is_numeric=finding.is_numeric)
        for attempt in (attempt for attempt in users if attempt.verdict == WRONG):
            finding = self.findings[attempt]
            if finding.is_repair:
                remark = f"It defines `{definition.shown}`; the slip in `{attempt.line.text}` lies elsewhere."
                return Finding(HOLDS, [remark], printed)
            remark = f"`{attempt.line.text}` is wrong, and the fault may lie here or in what else it uses."
            return replace(finding, remarks=[remark, *finding.remarks])
        if users:
            return self.findings[users[0]]
        reason = f"it only defines `{definition.shown}`, which is no symbol of the model, and no formula tests it"
        return replace(undecided(UndecidedError(reason)), printed=printed)
