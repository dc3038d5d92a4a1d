"""Claims that rank values, or say that several tables use the same unstated parameters."""

import math
from collections.abc import Mapping
from itertools import pairwise

from regenerate.checking.claims.file import Claim
from regenerate.checking.claims.subjects import Subjects, Values
from regenerate.checking.failures import UndecidedError
from regenerate.checking.findings.remarks import undecided
from regenerate.checking.printed_numbers.fitting import Fit
from regenerate.checking.statements.witness import format_number
from regenerate.checking.verdicts import HOLDS, WRONG, Finding, listed, quoted


def judge_order(claim: Claim, subjects: Subjects, known: Values) -> Finding:
    ranked = []
    for row in claim.rows:
        subject = subjects(claim.of[0], {**claim.at, **row})
        subject.require_valid(known)
        if (value := subject.value(known)) is None:
            raise UndecidedError("a mean time in it is infinite")
        ranked.append((", ".join(row.values()), -value if claim.order == "decreasing" else value))
    if not any(a > b for (_, a), (_, b) in pairwise(ranked)):
        ties = [f"`{x}` ties with `{y}`" for (x, a), (y, b) in pairwise(ranked) if a.overlaps(b)]
        return Finding(HOLDS, [f"{'; '.join(ties)}."] if ties else [])
    # Rounded, so that ties keep the paper's order.
    ranked.sort(key=lambda pair: float(format_number(float(pair[1]), 10)))
    order = [label for label, _ in ranked]
    labels = listed((f"`{label}`" for label in order), most=len(order))
    remark = f"In {claim.order} order they are {labels}."
    return Finding(WRONG, [remark], suggestion=", ".join(order))


def judge_same(claim: Claim, fits: Mapping[str, tuple[list[str], Fit]]) -> Finding:
    """Whether tables that were fitted one by one agree on what each of them fixes."""
    if missing := [table for table in claim.same if table not in fits]:
        return undecided(UndecidedError(f"no values were found that fit {quoted(missing)}"))
    estimates: dict[str, list[tuple[str, float, float]]] = {}
    for table in claim.same:
        names, fit = fits[table]
        for name, value, error in zip(names, fit.values, fit.errors, strict=True):
            if error < math.inf:
                estimates.setdefault(name, []).append((table, value, 2 * error))
    shared = {name: found for name, found in estimates.items() if found[1:]}
    if not shared:
        return undecided(UndecidedError("no two of the tables fix the same value"))
    remarks = []
    for name, found in shared.items():
        if max(x - error for _, x, error in found) > min(x + error for _, x, error in found):
            values = listed(f"{format_number(x, 3)} in “{table}”" for table, x, _ in found)
            remarks.append(f"`{name}` fits as {values}.")
    if remarks:
        return Finding(WRONG, ["No one set of values fits all these tables.", *remarks])
    return Finding(HOLDS, [f"The tables agree on {listed(f'`{name}`' for name in shared)}."])
