"""Single typos in true formulas of random models. Run as a module, it prints the counts."""

import sys
from collections import Counter

import pytest

from tests.support.claims import judge_all
from tests.support.examples import ROOT
from tests.support.typos import trials

SEEDS, TYPOS_PER_MODEL, PARTS = 56, 10, 4
# For each part of the seeds. They add up to the published figures.
MADE, MENDED, SAME_VALUE = (128, 139, 134, 140), (125, 134, 130, 138), (132, 141, 146, 140)


def outcomes(seeds):
    """Each trial with its verdict, and whether it was mended."""
    for seed in seeds:
        model, made = trials(seed, TYPOS_PER_MODEL)
        verdicts = judge_all(model, [trial.claim for trial in made]) if made else []
        for trial, verdict in zip(made, verdicts, strict=True):
            yield trial, verdict, "the mended formula is proved" in verdict.explanation


@pytest.mark.parametrize(
    "part", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in range(1, PARTS))]
)
def test_typos_are_caught_and_mended_and_rewritings_hold(part):
    size = SEEDS // PARTS
    found = list(outcomes(range(part * size, (part + 1) * size)))
    misjudged = [
        (trial, verdict.explanation)
        for trial, verdict, _ in found
        if verdict.verdict != ("wrong" if trial.is_changed else "holds")
    ]
    assert not misjudged
    mended = [is_mended for trial, _, is_mended in found if trial.is_changed]
    assert (len(mended), len(found) - len(mended)) == (MADE[part], SAME_VALUE[part])
    assert sum(mended) >= MENDED[part]


def test_the_parts_add_up_to_the_published_figures():
    made, mended = sum(MADE), sum(MENDED)
    readme, page = (
        " ".join((ROOT / name).read_text("utf-8").split())
        for name in ("README.md", "docs/checking.md")
    )
    assert f"Of {made} seeded typos" in readme
    assert f"mended {mended}]" in readme
    assert f"| **{made}** | **{made}** | **{mended} ({mended / made:.1%})** |" in page
    assert f"All {sum(SAME_VALUE)} rewritings" in page


if __name__ == "__main__":
    counts, first = Counter(), int(sys.argv[1]) if sys.argv[1:] else 0
    for trial, verdict, is_mended in outcomes(range(first, first + SEEDS)):
        for row in (trial.formula, trial.typo, "all") if trial.is_changed else ("same value",):
            counts[row, "made"] += 1
            counts[row, verdict.verdict] += 1
            counts[row, "proved"] += is_mended or verdict.proof == "exact"
    for row in dict.fromkeys(row for row, _ in counts):
        print(row, {column: count for (name, column), count in counts.items() if name == row})
