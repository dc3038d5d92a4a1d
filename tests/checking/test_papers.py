"""The five papers. Each claim that is not named here holds, and each formula that holds is proved.

What the checker finds is confirmed by plain NumPy, or by the reference values.
"""

import numpy as np
import pytest
import scipy
import yaml

from tests.support.claims import paper
from tests.support.examples import ROOT, reference


def verdicts(name, **expected):
    found = paper(name)
    others = {key: v.verdict for key, v in found.items() if v.verdict != "holds"}
    assert others == {key: verdict for verdict, keys in expected.items() for key in keys.split()}
    assert {v.proof for v in found.values()} == {"exact", None}
    return found


def printed(name, claim):
    claims = yaml.safe_load((ROOT / "derivations" / f"{name}.claims.yaml").read_text())["claims"]
    axes = (next(iter(claims[claim][axis].values())) for axis in ("rows", "columns"))
    return *np.meshgrid(*(np.array(a, float) for a in axes), indexing="ij"), claims[claim]["values"]


def test_cable_with_six_maintenances():
    found = verdicts("cable-six-maintenances", close="mtsf busy-mechanical")
    assert found["mtsf"].suggestion == f"{reference('cable-six-maintenances')['mtsf']:.5f}"
    assert "0.017154" in found["busy-mechanical"].explanation


def test_cable_with_three_units():
    found = verdicts(
        "cable-three-units",
        wrong="dQ01 dQ11-4 W1 W7 busy availability-value repairs-value busy-value "
        "table-3-availability table-3-repairs table-3-busy",
    )
    assert found["dQ01"].suggestion == r"dQ_{01}(t) = 3\lambda e^{-(3\lambda+\alpha+\beta)t} dt"
    assert found["dQ11-4"].suggestion.endswith(r"\odot e^{-\lambda t}) g(t) dt")
    assert "leaves out S4, S5 and S8" in found["busy"].explanation
    assert "0.0502773, while `B_0` is 0.0520546" in found["busy"].explanation
    for claim, name in (("availability", "A_0"), ("repairs", "R_0"), ("busy", "B_0")):
        verdict = found[f"{claim}-value"]
        assert float(verdict.suggestion) == pytest.approx(
            reference("cable-three-units")[name], 1e-5
        )
        assert "not follow from the paper's own formula" in verdict.explanation
    # From S1, the repairer is still busy with the first repair in S1, S4 or S5.
    rate, eta = 0.00336, 0.18908
    generator = [[-2 * rate - eta, 2 * rate, 0], [0, -rate - eta, rate], [0, 0, -eta]]
    busy = scipy.linalg.expm(10 * np.array(generator))
    for claim, state in (("W1", 0), ("W7", 1)):
        point = found[claim]._findings[0].witness
        assert (point.printed, point.right) == pytest.approx(
            (busy[state, state], busy[state].sum())
        )


def boiler_as_printed(boiler, fan, revenue):
    """The paper's MTSF and profit, with K_1, K_2 and N_4 as printed and N_3's signs mended."""
    other, (alpha, first, second) = 0.000101295, (0.00738, 0.024272, 0.048544)
    mu0, mu2, mu3 = (
        1 / (boiler + fan + other),
        1 / (boiler + other + first),
        1 / (boiler + fan + second),
    )
    p01, p02, p03 = boiler * mu0, fan * mu0, other * mu0
    p24, p23, p37, p32 = boiler * mu2, other * mu2, boiler * mu3, fan * mu3
    to0 = (1 - p24) * (1 - p37) - p23 * p32
    to2, to3 = p02 * (1 - p37) + p03 * p32, p03 * (1 - p24) + p02 * p23
    down, reduced = (p01 * to0 + p24 * to2 + p37 * to3) / alpha, mu2 * to2 + mu3 * to3
    cycle = mu0 * to0 + reduced + down + (other / first * to2 + fan / second * to3) / boiler
    repairs = to0 - 2 * p24 * p37
    income = revenue * mu0 * to0 + 90000 * reduced - 120000 * (reduced + down) - 14282 * repairs
    mtsf = (mu0 + p02 * mu2 + p03 * mu3) / (1 - p02 * first * mu2 - p03 * second * mu3)
    return mtsf, income / cycle


def test_boiler_and_fans():
    roots = ("sum-m20-via-5", "sum-m30-via-6")
    figures = [
        f"table-2-{name}" for name in ("full-capacity", "reduced-capacity", "busy", "repairs")
    ]
    tables = [f"table-{k}" for k in range(4, 8)]
    formulas = "full-capacity reduced-capacity busy-with-K3 repairs p20-particular p30-particular"
    found = verdicts(
        "boiler-and-fans",
        wrong=" ".join([*roots, formulas, *figures, *tables]),
        close="table-3",
        undecided="busy",
    )
    assert r"\frac{\lambda_2}{\lambda + \lambda_2}" in found[roots[0]].suggestion
    assert found[roots[0]].suggestion.endswith(r"t g_1(t) dt - \mu_2\right)")
    assert "35.1883, while the right `K_1` is 0.170396" in found[roots[0]].explanation
    for claim in ("full-capacity", "reduced-capacity", *figures, *tables):
        assert found[claim].causes[:2] == roots
    for claim, name in zip(figures, ("A_0", "R_0", "B_0", "V_0"), strict=True):
        assert float(found[claim].suggestion) == round(reference("boiler-and-fans")[name], 7)
    assert "`K_3` is never defined" in found["busy"].explanation
    assert "signs of `p_{02} p_{24}` and `p_{03} p_{37}`" in found["busy-with-K3"].explanation
    assert "leaves out S5 and S6" in found["busy-with-K3"].explanation
    assert "`p_{37} p_{24}` changed, it would be the rate of departures from S0" in (
        found["repairs"].explanation
    )
    assert found["p20-particular"].suggestion.startswith(r"p_{20} = \frac{\alpha_1}")
    assert found["p30-particular"].suggestion.startswith(r"p_{30} = \frac{\alpha_2}")
    # The costs that the paper leaves out are round numbers, and give its tables.
    assert "`C_0 = 180000`, `C_1 = 90000` and `C_2 = 120000`" in found["table-5"].explanation
    boiler, fan, profits = printed("boiler-and-fans", "table-5")
    assert boiler_as_printed(boiler, fan, 180000)[1] == pytest.approx(np.array(profits), rel=5e-6)
    boiler, fan, times = printed("boiler-and-fans", "table-3")
    errors = np.abs(boiler_as_printed(boiler, fan, 0)[0] - times)
    assert 0.05 < errors.max() < 1e-5 * np.max(times)


@pytest.mark.parametrize(
    ("name", "wrong", "rates"),
    [
        ("pump-1", "", [(0.0012, 0.138), (0.00097, 0.123), (0.00071, 0.172)]),
        ("pump-2", "availability", [(0.00156, 0.121), (0.0009, 0.77)]),
        ("pump-3", "availability", [(0.00192, 0.093), (0.00162, 0.1), (0.0009, 0.102)]),
    ],
)
def test_pumps(name, wrong, rates):
    found = verdicts(name, close="mtsf-value table-2", wrong=wrong)
    assert found["mtsf-value"].suggestion == f"{reference(name)['mtsf']:.2f}"
    # With x_i = lambda_i/alpha_i the availability is up/(up + x_n), where up = 1 + x_1 + ...
    *partial, last = (failure / repair for failure, repair in rates)
    up = 1 + sum(partial)
    relative = [sign * x * last / (up * (up + last)) for x in partial for sign in (1, -1)]
    for cell in found["table-2"]._findings[0].cells:
        if cell.verdict == "close":
            assert min(abs(float(cell.right) / x - 1) for x in relative) < 2e-4
            assert cell.right != cell.printed
    if name == "pump-2":
        assert found["availability"].suggestion.startswith(r"\Lambda_0^2 = \lim")
    if name == "pump-3":
        assert found["availability"].suggestion.endswith(r"+ p_{03}^3 \mu_3^3")


def test_series_with_standby():
    found = verdicts("series-with-standby", wrong="eq-5 table-3 one-base-case table-6-E")
    assert found["eq-5"].suggestion == r"\frac{dp_4(t)}{dt} = -\mu_2 p_4(t) + \lambda_2 p_0(t)"
    assert found["table-3"].suggestion == "lambda_3 = 0.0925"
    ratios = {}
    for k in (1, 2, 4, 5):
        failure, repair, profits = printed("series-with-standby", f"table-{k}")

        def shares(standby, others, own=failure / repair):
            working = 1 + standby + standby**2 + standby**3
            idle = 1 / (1 + (own + standby + others) * working)
            return working * idle, 1 - idle

        def errors(x, profits=profits, shares=shares):
            available, busy = shares(*x)
            return (1000 * available - 100 * busy - profits).ravel()

        fit = scipy.optimize.least_squares(errors, [0.3, 0.5], bounds=(0, 9))
        assert np.abs(fit.fun).max() < 0.01
        ratios[k] = fit.x[0]
    assert list(ratios.values()) == pytest.approx([0.417, 0.263, 0.167, 0.176], abs=0.001)
    said = found["one-base-case"].explanation.partition("fits as ")[2].split()
    assert [float(word) for word in said if word[0] == "0"] == pytest.approx(
        list(ratios.values()), abs=0.002
    )
    assert (
        f"43% for `A_v` should be {shares(*fit.x)[0][0, -1]:.1%}" in found["table-6-E"].explanation
    )
