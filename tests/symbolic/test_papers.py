"""Our formulas beside the five papers' printed ones, which are model-transcribed."""

import pytest
import sympy as sp

from regenerate.symbolic.notation.functions import Transform
from regenerate.symbolic.notation.printers import UnicodePrinter
from tests.support.examples import derived
from tests.support.formulas import is_zero, written_out

mu0, mu1, mu2, mu3, mu4, mu5, mu6, mu7 = sp.symbols("mu_0:8")
p01, p02, p03, p04, p05, p06 = sp.symbols("p_01 p_02 p_03 p_04 p_05 p_06")
p10, p20, p24, p27, p30, p37, p72 = sp.symbols("p_10 p_20 p_24 p_27 p_30 p_37 p_72")
p11_4, p15_4, p16_45 = sp.symbols("p_11_via_4 p_15_via_4 p_16_via_4_5")
p23_5, p32_6 = sp.symbols("p_23_via_5 p_32_via_6")
lam, lam1, lam2, g, g1, g2 = sp.symbols("lambda lambda_1 lambda_2 g g_1 g_2")

# Taj, Rizwan, Alkali, Harrison and Taneja (2017).
SIX_UP = mu0 + p01 * mu1 + p02 * mu2
SIX_D1 = SIX_UP + p03 * mu3 + p04 * mu4 + p05 * mu5 + p06 * mu6
SIX = {
    "mtsf": (SIX_UP, p03 + p04 + p05 + p06),
    "availability": (mu0, SIX_D1),
    **{f"B{k}": (n, SIX_D1) for k, n in enumerate([p03 * mu3, p04 * mu4, p05 * mu5, p06 * mu6], 1)},
    **{f"R{k}": (n, SIX_D1) for k, n in enumerate([p03, p04, p05, p06], 1)},
}

# Taj, Rizwan, Alkali, Harrison and Taneja (2018). Its N_2 is wrong, and is not here.
THREE_D1 = (
    p72 * p20 * p10 * mu0
    + p10 * p02 * p72 * mu2
    + p72 * p20 * p10 * p03 * mu3
    + (p10 * p02 * p27 + p72 * p20 * p01 + p72 * p20 * p01 * p16_45) * mu6
)
THREE = {
    "mtsf": (
        (1 - p11_4) * (p72 * p20 * (mu0 + p03 * mu3) + p02 * (p72 * mu2 + p27 * mu6))
        - p72 * p20 * p01 * (mu1 - 2 * mu7),
        p72 * p20 * p01 * p15_4,
    ),
    "A_0": (p72 * p20 * p10 * mu0, THREE_D1),
    "R_0": (p10 * p02 * p27 + p72 * p20 * p01 * (1 + p16_45), THREE_D1),
}

# Sharma and Kaur (2022), with K_1 and K_2 mended: each is the mean stay in S5 or S6.
K1 = lam2 / (lam + lam2) * (-Transform(g1, 1, 0) - mu2)
K2 = lam1 / (lam + lam1) * (-Transform(g2, 1, 0) - mu3)
BOILER_D1 = (
    (mu0 + mu1 * p01) * (p20 - p20 * p37 + p30 * p23_5)
    + (mu2 + K1) * (p02 - p02 * p37 + p03 * p32_6)
    + (mu3 + K2) * (p03 - p03 * p24 + p02 * p23_5)
    + mu4 * p24 * ((1 - p01) * (1 - p37) - p03 * p30)
    + mu7 * p37 * ((1 - p01) * (1 - p24) - p02 * p20)
)
BOILER = {
    "mtsf": (mu0 + mu2 * p02 + mu3 * p03, 1 - p02 * p20 - p03 * p30),
    "A_0": (mu0 * (1 - p37 - p24 - p23_5 * p32_6 + p24 * p37), BOILER_D1),
    "R_0": (
        mu2 * (p02 + p03 * p32_6 - p02 * p37) + mu3 * (p03 + p02 * p23_5 - p03 * p24),
        BOILER_D1,
    ),
}

# Rizwan, Sachdeva, Alagiriswamy and Al Rahbi (2023). Pump 3's D lacks its last mu_3 in print.
PUMP = {"mtsf": (SIX_UP, p03), "availability": (SIX_UP, SIX_UP + p03 * mu3)}
PUMP_2 = {"mtsf": (mu0 + p01 * mu1, p02), "availability": (mu0 + p01 * mu1, SIX_UP)}

PRINTED = {
    "cable-six-maintenances": SIX,
    "cable-three-units": THREE,
    "boiler-and-fans": BOILER,
    "pump-1": PUMP,
    "pump-2": PUMP_2,
    "pump-3": PUMP,
}

# Muhammad and Jabaka, equations 44, 47 and 50.
X1, X2, X3, X4, X5 = RATIOS = sp.symbols("X_1:6")
LADDER = 1 + X3 + X3**2 + X3**3
SERIES_D = 1 + sum(RATIOS) * LADDER
IN_RATES = {x: sp.Symbol(f"lambda_{k}") / sp.Symbol(f"mu_{k}") for k, x in enumerate(RATIOS, 1)}


@pytest.mark.parametrize(("name", "measure"), [(n, m) for n in PRINTED for m in PRINTED[n]])
def test_n_and_d_are_the_printed_ones_for_every_law(name, measure):
    derivation = derived(name)
    ours = derivation.measures[measure]
    for mine, theirs in zip((ours.N, ours.D), PRINTED[name][measure], strict=True):
        assert is_zero((written_out(mine, ours.steps) - theirs).xreplace(derivation.symbols))


def test_a_misprint_is_not_taken_for_an_identity():
    derivation = derived("pump-3")
    printed = SIX_UP + p03
    assert not is_zero(
        (derivation.measures["availability"].D - printed).xreplace(derivation.symbols)
    )


def test_the_three_unit_probabilities_are_the_printed_ones():
    once, twice = Transform(g, 0, lam), Transform(g, 0, 2 * lam)
    printed = {p10: twice, p11_4: 2 * once - 2 * twice, p72: once}
    printed |= dict.fromkeys([p15_4, p16_45], 1 - 2 * once + twice)
    symbols = derived("cable-three-units").symbols
    assert all(is_zero(symbols[p] - value) for p, value in printed.items())


@pytest.mark.parametrize(
    ("name", "states"),
    [("cable-three-units", "S0 S1 S2 S3 S6 S7"), ("boiler-and-fans", "S0 S1 S2 S3 S4 S7")],
)
def test_the_regenerative_states_are_the_stated_ones(name, states):
    assert derived(name).regenerative == tuple(states.split())


def test_the_six_maintenance_mtsf_reads_as_printed():
    derivation = derived("cable-six-maintenances")
    mtsf, text = derivation.measures["mtsf"], UnicodePrinter(derivation._whole.notation)
    assert (text(mtsf.N), text(mtsf.D)) == ("μ₀ + p₀₁μ₁ + p₀₂μ₂", "p₀₃ + p₀₄ + p₀₅ + p₀₆")


@pytest.mark.parametrize("measure", ["mtsf", "A_0"])
def test_the_three_unit_formulas_are_about_as_short_as_printed(measure):
    ours = derived("cable-three-units").measures[measure]
    mine = sp.count_ops([ours.N, ours.D, *(value for _, value in ours.steps)])
    assert mine <= 1.5 * sp.count_ops(THREE[measure])


def test_the_series_availability_is_equation_47_in_ratios():
    steps = derived("series-with-standby").measures["availability"].particular
    assert {name: value for name, value in steps if name in RATIOS} == IN_RATES
    rest = [step for step in steps if step[0] not in RATIOS]
    assert written_out(rest[-1][0], rest) == LADDER / SERIES_D
    assert sp.count_ops([value for _, value in rest]) <= sp.count_ops(LADDER / SERIES_D)


def test_the_series_probabilities_and_busy_period_are_the_printed_ones():
    derivation = derived("series-with-standby")
    states = derivation.state_probabilities
    printed = [
        (states["S0"], 1),
        (states["S19"], X5),
        (states["S20"], X1),
        (derivation.measures["B_p"], sum(RATIOS) * LADDER),
    ]
    for result, top in printed:
        *steps, (_, last) = result.particular
        steps = [step for step in steps if step[0] not in RATIOS]
        assert is_zero(written_out(last, steps) - top / SERIES_D)
