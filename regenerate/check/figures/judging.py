"""A finding for each number, table or ranking: which cells are off, and how they came to be."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

from regenerate.check.claims import Claim
from regenerate.check.failures import UndecidedError
from regenerate.check.figures.fitting import Fit
from regenerate.check.figures.subjects import Subjects, Values
from regenerate.check.figures.tables import Entry, Outcome, Table
from regenerate.check.figures.workings import Formula, Route, Workings, printed
from regenerate.check.formulas import undecided
from regenerate.check.meaning.choices import Choices, readings
from regenerate.check.paper import Paper
from regenerate.check.verdicts import (
    CLOSE,
    HOLDS,
    UNDECIDED,
    VERDICTS,
    WRONG,
    Cell,
    Finding,
    Marked,
    Witness,
    listed,
    quoted,
    worst,
)
from regenerate.check.witness import figure, size_of_error

MOST_CELLS_NAMED = 3


def _label(settings: Mapping[str, str]) -> str:
    return listed(f"`{k} = {v}`" if "(" not in v else f"`{k}` as {v}" for k, v in settings.items())


def _right(entry: Entry, outcome: Outcome, extra: int = 0) -> str | None:
    if entry not in outcome.trues or entry.printed is None:
        return None
    true = outcome.trues[entry]
    if true is None or not math.isfinite(float(true)):
        return "inf" if true is None else true.str(9, radius=False)
    return entry.printed.like(0.0 if true.contains(0) else float(true), extra)


def _fitted(names: Sequence[str], fit: Fit) -> str:
    """Each to the digits that the table fixes."""
    fixed = [
        f"`{name} = {figure(value, max(3, min(9, 1 + int(math.log10(abs(value) / error or 1)))))}`"
        for name, value, error in zip(names, fit.values, fit.errors, strict=True)
        if 0 < error < math.inf
    ]
    loose = [
        f"`{n}`" for n, error in zip(names, fit.errors, strict=True) if not 0 < error < math.inf
    ]
    rest = f"values of {listed(loose)} that the table does not fix one by one" if loose else ""
    return ", and ".join(filter(None, [fixed and listed(fixed), rest]))  # type: ignore[list-item]


class Figures:
    def __init__(self, paper: Paper, workings: Workings) -> None:
        self._paper, self._workings = paper, workings
        self._fits: dict[str, tuple[list[str], Outcome]] = {}
        """Of the tables that some formulas reproduce."""

    def judge(self, claim: Claim) -> Finding:
        if claim.kind == "same":
            return self._same(claim)
        judge = self._order if claim.kind == "order" else self._table
        found = []
        for finding, choices in readings(lambda choices: self._under(claim, choices, judge)):
            finding.remarks[:0] = choices.notes
            if finding.verdict == HOLDS:
                return finding
            found.append(finding)
        return min(
            [f for f in found if not f.column] or found, key=lambda f: VERDICTS.index(f.verdict)
        )

    def _under(
        self, claim: Claim, choices: Choices, judge: Callable[[Claim, Subjects], Finding]
    ) -> Finding:
        subjects = Subjects(self._paper, claim, choices)
        try:
            return judge(claim, subjects)
        except UndecidedError as error:
            return undecided(error, subjects.line)

    def _known(self, claim: Claim) -> Values:
        if claim.using and claim.using not in self._fits:
            raise UndecidedError(f"no values were found that fit “{claim.using}”")
        return self._fits[claim.using][1].values if claim.using else {}

    def _table(self, claim: Claim, subjects: Subjects) -> Finding:
        table = Table(self._paper, claim, subjects, self._known(claim))
        outcome = table.outcome()
        finding = Finding(HOLDS)
        route, own = self._trace(table, outcome)
        if (
            own
            and route is not None
            and outcome.fit
            and len(own.having(HOLDS)) > len(outcome.having(HOLDS))
        ):
            # The values that the authors used are those that fit their own formulas.
            outcome = Outcome(own.values, own.fit)
            outcome.grades = {e: table.graded(e, own.values, outcome) for e in table.entries}
        if outcome.fit:
            is_good = 2 * len(
                (own if route is not None and own else outcome).having(HOLDS, CLOSE)
            ) > len(table.entries)
            start = (
                "The table is fitted with"
                if is_good
                else "No values fit the table. The best found are"
            )
            finding.remarks.append(f"{start} {_fitted(table.unknowns, outcome.fit)}.")
            self._fits |= {claim.id: (table.unknowns, outcome)} if is_good else {}
        elif claim.using:
            finding.remarks.append(f"It takes the values that fit “{claim.using}”.")
        mislabelled = self._labels(finding, table, outcome) if route is None else []
        table.allow_for_rounding(outcome, mislabelled)
        self._describe(finding, table, outcome, mislabelled)
        off = [e for e in outcome.having(WRONG, CLOSE) if e not in mislabelled]
        if off and own:
            self._explain(finding, off, outcome, route, own)
        return finding

    def _trace(self, table: Table, outcome: Outcome) -> tuple[Route | None, Outcome | None]:
        """The wrong formulas from which the figures follow best, or else what the paper's own give."""
        off, wrong = outcome.having(WRONG, CLOSE), outcome.having(WRONG)
        if not off or table.entries[0].subject.line.paper is not self._paper:
            return None, None
        tried: dict[frozenset[Formula], tuple[Route, Outcome]] = {}
        for route in self._workings.routes():
            probe = Outcome(outcome.values)
            for entry in {entry.column: entry for entry in off}.values():
                table.graded(entry, outcome.values, probe, printed(route))
            used = frozenset(route[meaning] for meaning in probe.used)
            if probe.trues and used and used not in tried:
                is_wrong = any(formula.is_wrong for formula in used)
                with suppress(UndecidedError):
                    own = (
                        table.outcome(printed(route))
                        if is_wrong
                        else replace(outcome, used=probe.used)
                    )
                    tried[used] = route, own
                    if len(own.having(HOLDS)) == len(table.entries):
                        break

        def gains(own: Outcome) -> tuple[int, int]:
            ranks = [[VERDICTS.index(o.grades[e].verdict) for o in (own, outcome)] for e in off]
            return sum(new < min(old, 2) for new, old in ranks), len(own.having(HOLDS))

        if not tried:
            return None, None
        route, own = max(tried.values(), key=lambda pair: gains(pair[1]))
        if 2 * gains(own)[0] > len(wrong or off):
            return route, own
        return None, next(iter(tried.values()))[1]

    def _explain(
        self,
        finding: Finding,
        off: list[Entry],
        outcome: Outcome,
        route: Route | None,
        own: Outcome,
    ) -> None:
        formulas = [f for m, f in (route or self._workings.measures).items() if m in own.used]
        wrong = [formula for formula in formulas if formula.is_wrong]
        is_one = len(off) == 1
        if route is not None:
            finding.causes = [name for formula in wrong for name in self._workings.origins(formula)]
            names = quoted(formula.attempt.claim.id for formula in wrong)
            following = [e for e in off if own.grades[e].verdict in (HOLDS, CLOSE)]
            subject = (
                "It follows"
                if is_one
                else "They follow"
                if following == off
                else f"{len(following)} of them follow"
            )
            remark = (
                f"{subject} from the paper's wrong {'formulas' if wrong[1:] else 'formula'} {names}"
            )
            if amended := [formula.attempt.claim.id for formula in wrong if formula.is_amended]:
                remark += f", taking {quoted(amended) if wrong[1:] else 'it'} with the marked misprints undone"
            finding.remarks.append(f"{remark}.")
            own_ids = [formula.attempt.claim.id for formula in wrong]
            if deeper := [name for name in finding.causes if name not in own_ids]:
                finding.remarks.append(f"The error goes back to {quoted(deeper)}.")
        elif any(outcome.grades[entry].verdict == WRONG for entry in off):
            subject = "It does" if is_one else "They do"
            names = quoted(formula.attempt.claim.id for formula in formulas)
            remark = f"{subject} not follow from the paper's own {'formulas' if formulas[1:] else 'formula'} {names}"
            if not wrong:
                remark += f", which {'are' if formulas[1:] else 'is'} right"
            elif is_one and (value := _right(off[0], own)):
                remark += f" either, which would give {value}"
            else:
                remark += " either"
            finding.remarks.append(f"{remark}.")

    def _labels(self, finding: Finding, table: Table, outcome: Outcome) -> list[Entry]:
        """The cells of rows and columns that are right but for their labels."""
        wrong, explained = outcome.having(WRONG), []
        for kind, k, label, entries in table.lines():
            if 2 * len(wrong) > len(table.entries) or not set(entries) <= set(wrong) - set(
                explained
            ):
                continue
            for key, text in label.items():
                if mended := table.relabelled(entries, key, text, outcome):
                    finding.remarks.append(
                        f"The label of {kind} {k + 1} is at fault: its cells are those of "
                        f"`{key} = {mended}`, not of `{key} = {text}`."
                    )
                    for lines, value in ((finding.printed, text), (finding.right, mended)):
                        lines.append(
                            Marked(f"{key} = {value}", ((len(key) + 3, len(key) + 3 + len(value)),))
                        )
                    finding.is_repair = True
                    explained += entries
                    break
        return explained

    def _describe(
        self, finding: Finding, table: Table, outcome: Outcome, mislabelled: list[Entry]
    ) -> None:
        claim, grades = table.claim, outcome.grades
        finding.verdict = worst(found.verdict for found in grades.values())
        finding.cells = [
            Cell(e.row, e.column, e.text, _right(e, outcome), grades[e].verdict) for e in grades
        ]
        suggestions = [marked.text for marked in finding.right]
        off = [entry for entry in outcome.having(WRONG, CLOSE) if entry not in mislabelled]
        if claim.kind == "value" and off:
            self._single(finding, off[0], outcome)
            suggestions.append(_right(off[0], outcome) or "")
        elif off[MOST_CELLS_NAMED:]:
            rights = {
                (cell.row, cell.column): cell.right
                for cell in finding.cells
                if cell.verdict != HOLDS
            }
            rights = {(e.row, e.column): rights[e.row, e.column] for e in off}
            rows = (
                ", ".join(rights.get((i, j)) or text for j, text in enumerate(row))
                for i, row in enumerate(claim.values)
            )
            suggestions.append(f"[{', '.join(f'[{row}]' for row in rows)}]")
        elif off:
            suggestions += [
                f"row {e.row + 1}, column {e.column + 1}: {_right(e, outcome)}" for e in off
            ]
        finding.suggestion = "; ".join(suggestions)
        counts = Counter(found for entry, found in grades.items() if entry not in mislabelled)
        for (verdict, reason), count in sorted(
            counts.items(), key=lambda item: -VERDICTS.index(item[0][0])
        ):
            entries = [
                entry
                for entry in grades
                if grades[entry] == (verdict, reason) and entry not in mislabelled
            ]
            share = f"{count} of the {len(grades)} cells {'is' if count == 1 else 'are'}"
            if verdict == UNDECIDED:
                start = "It" if claim.kind == "value" else share.rpartition(" ")[0]
                finding.remarks.append(f"{start} cannot be judged: {reason}.")
            elif verdict != HOLDS and claim.kind != "value":
                finding.remarks.append(
                    f"{share} {reason or 'wrong'}{self._examples(claim, entries, outcome)}."
                )

    def _examples(self, claim: Claim, entries: list[Entry], outcome: Outcome) -> str:
        def error(entry: Entry) -> float:
            true, value = outcome.trues[entry], entry.printed and entry.printed.value
            return (
                abs(float(value or 0) / float(true) - 1)
                if true is not None and float(true)
                else math.inf
            )

        named = entries if not entries[MOST_CELLS_NAMED:] else [max(entries, key=error)]
        parts = []
        for entry in named:
            column = {"of": claim.of[entry.column]} if claim.of[1:] else {}
            settings = {**claim.rows[entry.row], **claim.columns[entry.column]}
            place = " ".join(
                filter(
                    None,
                    [column and f"for `{column['of']}`", settings and f"at {_label(settings)}"],
                )
            )  # type: ignore[list-item]
            parts.append(f"{entry.text} {place} should be {_right(entry, outcome)}")
        return (": " if named is entries else "; the furthest off, ") + "; ".join(parts)

    def _single(self, finding: Finding, entry: Entry, outcome: Outcome) -> None:
        true, value, reason = (
            outcome.trues[entry],
            entry.printed and entry.printed.value,
            outcome.grades[entry].reason,
        )
        size = ""
        if true is not None and value is not None and math.isfinite(float(true)):
            size = size_of_error(float(value), 0.0 if true.contains(0) else float(true))
            finding.witness = Witness({}, float(value), float(true), True)
        comment = reason or size
        right = _right(entry, outcome, extra=int(bool(reason)))
        finding.remarks.append(
            f"The model gives {right}" + (f", so {entry.text} is {comment}." if comment else ".")
        )

    def _order(self, claim: Claim, subjects: Subjects) -> Finding:
        sign, values = -1 if claim.order == "decreasing" else 1, []
        for row in claim.rows:
            subject = subjects(claim.of[0], {**claim.at, **row})
            subject.require_valid(self._known(claim))
            if (value := subject.value(self._known(claim))) is None:
                raise UndecidedError("a mean time in it is infinite")
            values.append(sign * value)
        labels = [", ".join(row.values()) for row in claim.rows]
        if not any(a > b for a, b in pairwise(values)):
            ties = [
                f"`{x}` ties with `{y}`"
                for (x, a), (y, b) in pairwise(zip(labels, values, strict=True))
                if a.overlaps(b)
            ]
            return Finding(HOLDS, [f"{listed(ties)}."] if ties else [])
        order = [
            labels[k]
            for k in sorted(range(len(values)), key=lambda k: float(figure(float(values[k]), 10)))
        ]
        remark = f"In {claim.order} order they are {listed((f'`{label}`' for label in order), most=100)}."
        return Finding(WRONG, [remark], suggestion=", ".join(order))

    def _same(self, claim: Claim) -> Finding:
        """Whether tables that were fitted one by one agree on what each of them fixes."""
        if missing := [name for name in claim.same if name not in self._fits]:
            return undecided(UndecidedError(f"no values were found that fit {quoted(missing)}"))
        estimates: dict[str, list[tuple[str, float, float]]] = {}
        for table in claim.same:
            names, outcome = self._fits[table]
            for name, value, error in (
                zip(names, *outcome.fit[:2], strict=True) if outcome.fit else ()
            ):
                estimates.setdefault(name, []).extend([(table, value, error)] * (error < math.inf))
        shared = {name: found for name, found in estimates.items() if found[1:]}
        if not shared:
            return undecided(UndecidedError("no two of the tables fix the same value"))
        remarks = [
            f"`{name}` fits as {listed(f'{figure(value, 3)} in “{table}”' for table, value, _ in found)}."
            for name, found in shared.items()
            if max(v - 2 * e for _, v, e in found) > min(v + 2 * e for _, v, e in found)
        ]
        if remarks:
            return Finding(WRONG, ["No one set of values fits all these tables.", *remarks])
        return Finding(HOLDS, [f"The tables agree on {listed(f'`{name}`' for name in shared)}."])
