"""Remarks on the wrong and close cells of a table, with their true values."""

import math
from collections.abc import Sequence
from decimal import Decimal

from regenerate.checking.claims.file import Claim
from regenerate.checking.printed_numbers.fitting import Fit
from regenerate.checking.printed_numbers.tables import Entry, Outcome, Table
from regenerate.checking.printed_numbers.tolerance import BY_A_PERCENT, Grade
from regenerate.checking.statements.witness import format_number, size_of_error
from regenerate.checking.verdicts import (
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
    settings,
    worst,
)

MOST_CELLS_NAMED = 3


def _floats(entry: Entry, outcome: Outcome) -> tuple[float, float] | None:
    """The printed value and the true one, if both are finite."""
    true, printed = outcome.true_values.get(entry), entry.printed
    if true is None or printed is None or printed.value is None or math.isinf(float(true)):
        return None
    return float(printed.value), 0.0 if true.contains(0) else float(true)


def true_value_text(entry: Entry, outcome: Outcome, extra: int = 0) -> str | None:
    """A cell's true value, to the digits that the paper prints and `extra` more."""
    if entry not in outcome.true_values or entry.printed is None:
        return None
    true = outcome.true_values[entry]
    if true is None or math.isinf(float(true)):
        return "inf" if true is None else str(true.str(9, radius=False))
    if entry.printed.value is None:
        return format_number(float(true))
    return entry.printed.like(0.0 if true.contains(0) else float(true), extra)


def fitted(names: Sequence[str], fit: Fit) -> str:
    """The fitted parameters in words, each to the digits that the table determines."""
    fixed, loose = [], []
    for name, value, error in zip(names, fit.values, fit.errors, strict=True):
        if 0 < error < math.inf:
            digits = min(max(int(math.log10(abs(value) / error or 1)), 3), 9)
            text = format_number(value, digits)
            fixed.append(f"`{name} = {format(Decimal(text), 'f') if 1 < value < 1e9 else text}`")
        else:
            loose.append(f"`{name}`")
    parts = [listed(fixed)] if fixed else []
    parts += [f"values of {listed(loose)} that it does not fix one by one"] if loose else []
    return ", and ".join(parts)


def relabel(finding: Finding, table: Table, outcome: Outcome) -> list[Entry]:
    """Report the rows and columns that are right but for their labels, and return their cells."""
    wrong = set(outcome.having(WRONG))
    explained: list[Entry] = []
    for kind, k, labels, entries in table.lines() if 2 * len(wrong) <= len(table.entries) else ():
        for key, text in labels.items():
            is_suspect = wrong.difference(explained).issuperset(entries)
            if is_suspect and (corrected := table.relabelled(entries, key, text, outcome)):
                finding.remarks.append(
                    f"The label of {kind} {k + 1} is at fault: its cells are those of "
                    f"`{key} = {corrected}`, not of `{key} = {text}`."
                )
                finding.printed.append(Marked.value(key, text))
                finding.right.append(Marked.value(key, corrected))
                explained += entries
    return explained


def _single(finding: Finding, claim: Claim, entry: Entry, outcome: Outcome) -> None:
    right, comment = true_value_text(entry, outcome) or "", outcome.grades[entry].reason
    shown = true_value_text(entry, outcome, extra=int(bool(comment)))
    if values := _floats(entry, outcome):
        comment = size_of_error(*values) if comment in ("", BY_A_PERCENT) else comment
        finding.witness = Witness(dict(claim.at), *values, is_own=True)
    finding.printed = [Marked.value(claim.of[0], entry.text)]
    finding.right, finding.suggestion = [Marked.value(claim.of[0], right)], right
    remark = f"The model gives {shown}" + (comment and f", so {entry.shown} is {comment}")
    finding.remarks.append(f"{remark}.")


def _examples(claim: Claim, entries: list[Entry], outcome: Outcome) -> str:
    def error(entry: Entry) -> float:
        printed, true = _floats(entry, outcome) or (1, 0)
        return abs(printed / true - 1) if true else math.inf

    def example(entry: Entry) -> str:
        labels = {**claim.rows[entry.row], **claim.columns[entry.column]}
        of = claim.of[entry.column] if claim.of[1:] else ""
        place = of and (f" for `{of}`" if len(of) < 20 else f" in column {entry.column + 1}")
        place += f" at {listed(settings(labels))}" if labels else ""
        verb = " should be" if outcome.grades[entry].verdict == WRONG else ", against the model's"
        return f"{entry.shown}{place}{verb} {true_value_text(entry, outcome)}"

    if entries[MOST_CELLS_NAMED:]:
        return f". The furthest off: {example(max(entries, key=error))}"
    return ": " + "; ".join(map(example, entries))


def _corrected(claim: Claim, off: list[Entry], outcome: Outcome) -> list[str]:
    """The suggestion for a table: a few cells by position, or else the whole of `values`."""
    rights = {(entry.row, entry.column): true_value_text(entry, outcome) for entry in off}
    if not off[MOST_CELLS_NAMED:]:
        return [f"row {i + 1}, column {j + 1}: {right}" for (i, j), right in rights.items()]
    rows = (
        ", ".join(rights.get((i, j)) or text for j, text in enumerate(row))
        for i, row in enumerate(claim.values)
    )
    return [f"[{', '.join(f'[{row}]' for row in rows)}]"]


def describe(finding: Finding, claim: Claim, outcome: Outcome, mislabelled: list[Entry]) -> None:
    grades = outcome.grades
    finding.verdict = worst(grade.verdict for grade in grades.values())
    finding.cells = [
        Cell(entry.row, entry.column, entry.text, true_value_text(entry, outcome), grade.verdict)
        for entry, grade in grades.items()
    ]
    groups: dict[Grade, list[Entry]] = {}
    for entry in (e for e in grades if e not in mislabelled and grades[e].verdict != HOLDS):
        groups.setdefault(grades[entry], []).append(entry)
    off = [entry for entry in outcome.having(WRONG, CLOSE) if entry not in mislabelled]
    if claim.kind == "value":
        if off:
            _single(finding, claim, off[0], outcome)
        elif groups:
            finding.remarks.append(f"It cannot be judged: {next(iter(groups)).reason}.")
        return
    labels = [marked.text for marked in finding.right]
    finding.suggestion = "; ".join(labels + _corrected(claim, off, outcome))
    for verdict, reason in sorted(groups, key=lambda grade: -VERDICTS.index(grade.verdict)):
        entries = groups[Grade(verdict, reason)]
        share = f"{len(entries)} of the" if len(entries) < len(grades) else "All"
        share += f" {len(grades)} cells"
        if verdict == UNDECIDED:
            finding.remarks.append(f"{share} cannot be judged: {reason}.")
        else:
            state = f"{'are' if entries[1:] else 'is'} {reason or 'wrong'}"
            finding.remarks.append(f"{share} {state}{_examples(claim, entries, outcome)}.")
