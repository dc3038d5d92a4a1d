"""Adding a claim to a file never turns another claim's verdict to undecided.

`python -m tests.checking.test_independence COUNT` tries that many files, and prints each exception.
"""

import random
import sys
import warnings

import pytest

from tests.support.claims import judge_all
from tests.support.fuzz import nonsense, words

# Files of claims on the cold standby, true and false, that lean on names in many ways.
GROUPS = [
    [r"A_0(t) = M_0(t) - q_{01}(t) © A_1(t)"],
    [r"A_1(t) = M_1(t) + q_{10}(t) © A_0(t) + q_{11.2}(t) © A_1(t)"],
    [r"\phi_1(t) = Q_{10}(t) Ⓢ \phi_0(t) - Q_{12}(t)"],
    [r"N = \mu_0 + \mu_1", "D = p_{12}"],
    [r"N = \mu_0 - \mu_1", "D = p_{12}", "MTSF = N/D"],
    [r"m_{10} + m_{12} = K", r"MTSF = (\mu_0 + K)/p_{12}"],
    [r"K = p_{10}", r"p_{12} = 1 + K"],
    [r"L = \lambda\mu_1 = p_{12}"],
    [r"X(s) = g^*(s + \lambda)", r"q_{10}^*(s) = X(s)"],
    [r"\mu_1' = \mu_2"],
    [r"\mu_1' = \mu_1"],
    [r"U = 1 - A_0"],
    [r"U = \pi_1"],
    [r"MTTF_s = \mu_0", r"MTTF_s p_{12} = \mu_0 + \mu_1"],
    [r"f(t) = -R'(t)", r"MTTF = \int_0^\infty t f(t) dt"],
    [r"R_0(t) = Z_0(t) + q_{01}(t) © R_1(t)"],
    [r"T_1 = \mu_1 + p_{10} T_0"],
    [r"p_{10}^2 = g^*(\lambda)^2"],
    ["MTSF = 5200", {"of": "U", "value": "0.00039"}],
]
NAMES = words(r"""
    N D K L U X(s) Z_0(t) Z_i(t) f(t) MTTF_s \mu_1' A_i(t) M_i(t) \phi_i(t) R_i(t) T_i K_i
    p_{ij} \mu_i R T
""")
BODIES = words(r"""
    \mu_0+\mu_1 p_{12} 7 K_9 \frac{1}{ N D K 2L U/D X(0) \int_0^\infty{}e^{t}dt 1/p_{02}
    M_i(t)+\sum_j{}q_{ij}^{(n)}(t)©A_j(t) q_{01}(t)©Z_1(t) m_{10}+m_{11.2} p_{01}^2+p_{21}^2
    \Gamma(\mu_0)^{1000}=@ \lambda=\eta
""")


def added(rng):
    name, body = rng.choice(NAMES), rng.choice(BODIES).replace("{}", " ")
    shapes = [f"{name} = {body}", f"{body} + 0 = {name}", f"MTSF = {name}, where {name} = {body}"]
    return rng.choice([*shapes, shapes[0], rng.choice(rng.choice(GROUPS)), *nonsense(rng, 3)[2:]])


def silenced(seed):
    """The claims of a random file that lose their verdict to one of a few added claims."""
    rng = random.Random(seed)
    claims = [claim for group in rng.sample(GROUPS, 4) for claim in group]
    before = judge_all("cold-standby", claims)
    for _ in range(3):
        extra, place = added(rng), rng.randint(0, len(claims))
        after = judge_all("cold-standby", [*claims[:place], extra, *claims[place:]])
        del after[place]
        for claim, old, new in zip(claims, before, after, strict=True):
            if new.verdict == "undecided" != old.verdict:
                yield f"seed {seed}: {extra} silences {claim} in {claims}. {new.explanation}"


@pytest.mark.parametrize(
    "seed", [*range(6), *(pytest.param(n, marks=pytest.mark.slow) for n in range(6, 40))]
)
def test_an_added_claim_silences_no_other(seed):
    assert not list(silenced(seed))


def test_a_generic_recursion_is_judged_and_defines_nothing():
    generic = r"A_i(t) = M_i(t) + \sum_j q_{ij}^{(n)}(t) © A_j(t)"
    verdicts = judge_all("cold-standby", [generic, *GROUPS[0]])
    assert [verdict.verdict for verdict in verdicts] == ["holds", "wrong"]


def test_a_bad_definition_spoils_only_its_users():
    claims = [
        "K = K_9",
        "MTSF = K/p_{12}",
        r"K = \mu_0 + \mu_1",
        "L = K_9",
        "MTSF = L",
        "p_{01} = 1",
    ]
    verdicts = [verdict.verdict for verdict in judge_all("cold-standby", claims)]
    assert verdicts == ["undecided", "holds", "holds", "undecided", "undecided", "holds"]


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    found = [line for seed in range(int(sys.argv[1])) for line in silenced(seed)]
    print(*found, f"{len(found)} claims were silenced", sep="\n")
