"""Tracing a wrong number to the paper's wrong formulas, or showing that it follows from none."""

from contextlib import suppress
from dataclasses import dataclass, replace

from regenerate.checking.failures import UndecidedError
from regenerate.checking.printed_numbers.descriptions import true_value_text
from regenerate.checking.printed_numbers.tables import Entry, Outcome, Table
from regenerate.checking.printed_numbers.workings import Formula, Workings, printed
from regenerate.checking.verdicts import CLOSE, HOLDS, WRONG, Finding, quoted


@dataclass(frozen=True)
class Origin:
    """Some of the paper's formulas, the table computed from them, and whether it `follows`."""

    formulas: tuple[Formula, ...]
    outcome: Outcome
    follows: bool = False


def _origins(table: Table, outcome: Outcome, workings: Workings) -> list[Origin]:
    found: dict[tuple[Formula, ...], Origin] = {}
    samples = {entry.column: entry for entry in outcome.having(WRONG, CLOSE)}.values()
    for route in workings.routes():
        probe = Outcome(outcome.values)
        for entry in samples:
            table.graded(entry, outcome.values, probe, printed(route))
        used = tuple(formula for meaning, formula in route.items() if meaning in probe.used)
        if probe.true_values and used and used not in found:
            with suppress(UndecidedError):
                is_wrong = any(formula.is_wrong for formula in used)
                found[used] = Origin(used, table.outcome(printed(route)) if is_wrong else outcome)
                if len(found[used].outcome.having(HOLDS)) == len(table.entries):
                    break
    return list(found.values())


def trace(table: Table, outcome: Outcome, workings: Workings) -> Origin | None:
    """The wrong formulas that best reproduce the table, or else the formulas as printed."""
    wrong, close = outcome.having(WRONG), outcome.having(CLOSE)
    # The paper's formulas were read for its own laws, and not for others under `at`.
    if not (wrong or close) or table.entries[0].subject.line.paper is not table.paper:
        return None

    def gains(origin: Origin) -> tuple[int, int]:
        holding, near = set(origin.outcome.having(HOLDS)), set(origin.outcome.having(CLOSE))
        return len((holding | near) & set(wrong)) + len(holding & set(close)), len(holding)

    origins = _origins(table, outcome, workings)
    best = max(origins, key=gains, default=None)
    if best and 2 * gains(best)[0] > len(wrong or close):
        return replace(best, follows=True)
    return next(iter(origins), None)


def _named(formulas: list[Formula]) -> str:
    names = list(dict.fromkeys(formula.attempt.claim.id for formula in formulas))
    return f"formula{'s' * bool(names[1:])} {quoted(names)}"


def explain(
    finding: Finding, origin: Origin, off: list[Entry], outcome: Outcome, workings: Workings
) -> None:
    wrong = [formula for formula in origin.formulas if formula.is_wrong]
    if origin.follows:
        following = set(origin.outcome.having(HOLDS, CLOSE)) & set(off)
        subject = "They follow" if len(following) == len(off) else f"{len(following)} follow"
        remark = f"{subject if off[1:] else 'It follows'} from the paper's wrong {_named(wrong)}"
        if amended := [formula.attempt.claim.id for formula in wrong if formula.is_amended]:
            remark += f", with the marked misprints of {quoted(amended)} undone"
        finding.remarks.append(f"{remark}.")
        finding.causes = [name for formula in wrong for name in workings.origins(formula)]
        named = [formula.attempt.claim.id for formula in wrong]
        if deeper := [name for name in finding.causes if name not in named]:
            finding.remarks.append(f"The error goes back to {quoted(deeper)}.")
    elif set(outcome.having(WRONG)) & set(off):
        ending = f", which {'are' if origin.formulas[1:] else 'is'} right"
        if wrong:
            value = None if off[1:] else true_value_text(off[0], origin.outcome)
            ending = " either" + (f", which would give {value}" if value else "")
        subject = "They do" if off[1:] else "It does"
        formulas = _named(list(origin.formulas))
        finding.remarks.append(f"{subject} not follow from the paper's own {formulas}{ending}.")
