"""Statements with calculus on random models, against a separate evaluator.

`python -m tests.checking.test_calculus COUNT FIRST_SEED` prints the counts for that many
statements, and each one that is misjudged or undecided.
"""

import sys
import time
import warnings
from collections import Counter

import pytest

from tests.support.calculus import statements
from tests.support.claims import judge_all

SEEDS, STATEMENTS_PER_MODEL, PARTS = 30, 10, 2
VERDICTS = ("holds", "close", "wrong", "undecided")


def outcomes(seeds):
    """Each statement with its seed and its verdict."""
    for seed in seeds:
        model, made = statements(seed, STATEMENTS_PER_MODEL)
        verdicts = judge_all(model, [statement.claim for statement in made])
        for statement, verdict in zip(made, verdicts, strict=True):
            yield seed, statement, verdict


def is_misjudged(statement, verdict):
    return verdict.verdict in (("wrong",) if statement.is_true else ("holds", "close"))


def described(seed, statement, verdict):
    details = "".join(f"\n  {key}: {value}" for key, value in statement.claim.items())
    heading = f"seed {seed}, {statement.kind}: {statement.is_true}, judged {verdict.verdict}"
    return f"{heading}{details}\n  {verdict.explanation}"


@pytest.mark.slow
@pytest.mark.parametrize("part", range(PARTS))
def test_no_verdict_is_false_and_few_are_undecided(part):
    found = list(outcomes(range(part, SEEDS, PARTS)))
    misjudged = [described(*outcome) for outcome in found if is_misjudged(*outcome[1:])]
    assert not misjudged, "\n".join(misjudged)
    undecided = [described(*outcome) for outcome in found if outcome[2].verdict == "undecided"]
    assert len(undecided) < 0.02 * len(found), "\n".join(undecided)


def main(count=SEEDS * STATEMENTS_PER_MODEL, first=0):
    # Many models have a dead end or a spare parameter on purpose.
    warnings.simplefilter("ignore", UserWarning)
    counts, began = Counter(), time.perf_counter()
    for seed, statement, verdict in outcomes(
        range(first, first - (-count // STATEMENTS_PER_MODEL))
    ):
        for row in (statement.kind, "all"):
            counts[row, statement.is_true, verdict.verdict] += 1
        counts["misjudged"] += is_misjudged(statement, verdict)
        if is_misjudged(statement, verdict) or verdict.verdict == "undecided":
            print(described(seed, statement, verdict), flush=True)
    kinds = sorted({key[0] for key in counts if key != "misjudged"} - {"all"})
    print(f"\n{'':24}{'true statements':>40}{'false statements':>40}")
    print(" " * 24 + "".join(f"{verdict:>10}" for verdict in VERDICTS) * 2)
    for row in [*kinds, "all"]:
        cells = [counts[row, is_true, verdict] for is_true in (True, False) for verdict in VERDICTS]
        print(f"{row:24}" + "".join(f"{cell:10}" for cell in cells))
    undecided = counts["all", True, "undecided"] + counts["all", False, "undecided"]
    seconds = time.perf_counter() - began
    print(f"{counts['misjudged']} misjudged and {undecided} undecided, in {seconds:.0f} s")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
