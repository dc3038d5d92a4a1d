"""The report of an ordinary model, by the limits that an editor would set."""

import re
from functools import cache
from itertools import combinations

import pytest
import sympy as sp
import yaml

import regenerate
from regenerate.output.document import Equations, Heading
from regenerate.output.formats.html import page
from regenerate.output.formats.latex import latex
from regenerate.output.report.contents import report
from regenerate.output.tex.layout import STANDALONE_WIDTH, Layout
from tests.support.examples import DATA, derived, saved, standby
from tests.support.tex import faults, needs_tex, page_count
from tests.support.workshops import workshop

MOST_PAGES = {
    "inspected-standby": 11,
    "inspection": 8,
    "priority": 9,
    "degradation": 12,
    "weather": 16,
    "rest": 22,
    "server-failure": 8,
}
QUICK = "inspected-standby", "priority", 5
models = pytest.mark.parametrize(
    "model",
    [
        pytest.param(model, marks=[pytest.mark.slow] * (model not in QUICK))
        for model in (*MOST_PAGES, 5, 3, 28, 35, 37, 40)
    ],
)


@cache
def derivation_of(model):
    return (
        derived(f"typical/{model}") if model in MOST_PAGES else regenerate.derive(workshop(model))
    )


@cache
def report_of(model):
    return report(derivation_of(model)._whole)


def tex_with(choices, model=None, *, full=False):
    model = (model or standby()) | {"report": choices}
    return latex(report(regenerate.derive(model)._whole, full=full))


def steps_of(derivation, kind):
    return {n: x for result in derivation.measures.values() for n, x in getattr(result, kind) or ()}


@models
def test_no_formula_has_more_than_45_operations(model):
    derivation = derivation_of(model)
    sides = [side for result in derivation.measures.values() for side in (result.N, result.D)]
    steps = steps_of(derivation, "steps") | steps_of(derivation, "particular")
    assert max(map(sp.count_ops, [*sides, *steps.values()])) <= 45


@models
def test_no_abbreviation_is_an_alias_a_repeat_or_a_parameter(model):
    derivation = derivation_of(model)
    point = {
        sp.Symbol(n): sp.Rational(7 + 3 * k * k, 101)
        for k, n in enumerate(derivation.model.parameters)
    }
    for name, parameter in derivation.model.parameters.items():
        if parameter.definition is not None and parameter.definition.free_symbols:
            point[sp.Symbol(name)] = parameter.definition.xreplace(point)
    own = {x.evalf(50) for x in point.values()} | {sp.Float(1, 50)}
    for name, value in steps_of(derivation, "particular").items():
        point[name] = value.xreplace(point)
    values = [x.evalf(50) for name, x in point.items() if re.fullmatch(r"[xE]_\d+", name.name)]
    assert values
    assert all(abs(abs(a) - abs(b)) > 1e-40 for a, b in combinations([*values, *own], 2))
    assert not any(value.is_Atom for value in steps_of(derivation, "steps").values())


@models
def test_no_display_has_more_than_three_lines(model):
    for block in (block for block in report_of(model).blocks if isinstance(block, Equations)):
        ends = "".join(
            "." if line.is_last else "x" for line in Layout(STANDALONE_WIDTH).lines(block)
        )
        assert "xxx" not in ends, block.items[0].left


@models
def test_the_words_are_the_fields_own(model):
    text = re.sub(r"<(style|svg|head)\b.*?</\1>|<[^>]*>", " ", page(report_of(model)), flags=re.S)
    assert "regeneration point" in text
    assert not re.findall(
        r"\b(?:moves?|cells?|clocks?|afresh|file|yaml|key)\b|`|--full", text, re.I
    )
    blocks = (block for block in report_of(model).blocks if isinstance(block, Equations))
    formulas = " ".join(left + right for block in blocks for left, right in block.items)
    assert "A_{0}" in formulas
    assert not re.search("availability|mtsf", formulas)


@needs_tex
@pytest.mark.slow
@pytest.mark.parametrize("model", MOST_PAGES)
def test_the_report_has_the_length_of_a_paper(model, tmp_path):
    assert faults(tmp_path, latex(report_of(model))) == []
    assert page_count(tmp_path) <= MOST_PAGES[model]


def test_the_full_report_derives_every_measure():
    whole = derivation_of("priority")._whole
    brief, full = (latex(report(whole, full=full)) for full in (False, True))
    assert (brief.count(r"\lim_{s"), full.count(r"\lim_{s")) == (2, 6)


def test_an_authors_own_copy_of_a_standard_measure_is_derived_once():
    own = {
        "T_0": {"time_to": ["failed"], "about": "mean life"},
        "uptime": {"time_in": ["up"], "about": "time at work"},
        "B_0": {"time_in": ["S1", "S2"]},
        "P_0": {"formula": "9*availability - B_0"},
    }
    tex = " ".join(tex_with({}, standby(measures=own), full=True).split())
    assert tex.count(r"\lim_{s") == 3
    assert (tex.count("Mean life"), tex.count("Time at work")) == (2, 2)  # A heading and a value.
    assert not re.search("MTSF|vailability|N_{3}", tex)


def test_a_measure_named_n_0_leaves_the_numerators_their_letter():
    tex = latex(report_of("inspected-standby"))
    assert r"\frac{N_{1}}{D_{1}}" in tex
    assert r"\Phi" not in tex


def test_a_mean_that_stands_for_anothers_is_said_to():
    assert r"Since $\mu_{10}$ is the mean of $h$" in " ".join(
        latex(report_of("inspected-standby")).split()
    )


def test_an_interruption_is_followed_only_until_its_outcome_is_sure():
    """A power cut in S9 ends in S5 exactly if the next transition is to S10."""
    tex = latex(report_of("server-failure"))
    assert r"\lambda + \alpha p_{35}^{(6)} + \omega p_{9,10}" in tex
    assert r"\zeta" not in tex


def test_a_run_of_states_cannot_be_taken_for_every_other_state():
    ring = {
        "states": {f"S{i}": "failed" if i in (0, 2) else "up" for i in range(10)},
        "transitions": {f"S{i}": {f"S{(i + 1) % 10}": 1} for i in range(10)},
        "start": "S3",
    }
    assert r"$S_{1}$, $S_{3},S_{4},\ldots,S_{9}$" in " ".join(tex_with({}, ring).split())


def test_an_author_chooses_the_sections():
    model = standby(report={"sections": ["measures", "mean times", "probabilities"]})
    blocks = report(regenerate.derive(model)._whole).blocks
    assert [b.text[0].text for b in blocks if isinstance(b, Heading) and b.level == 1] == [
        "Transition probabilities",
        "Mean sojourn times",
        "Measures of system effectiveness",
    ]


def test_an_author_chooses_symbols_paths_digits_and_assumptions():
    choices = {
        "symbols": {"mtsf": "T_0"},
        "paths": "dotted",
        "digits": 3,
        "assumptions": ["the switch is perfect", r"Repairs are 100% \good"],
    }
    usual, tex = tex_with({}), " ".join(tex_with(choices).split())
    assert "p_{11}^{(2)}" in usual
    assert "p_{11.2}" in tex
    assert "(2)}" not in tex
    assert "T_{0}" in tex
    assert "MTSF" not in tex
    assert "0.999607997" in usual
    assert "0.999607997" not in tex
    assert r"The switch is perfect. Repairs are 100\% \textbackslash{}good." in tex


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"sections": ["diagrams"]}, "diagram"),
        ({"sections": []}, "lists nothing"),
        ({"symbols": {"mtfs": "T"}}, "mtsf"),
        ({"symbols": {"mtsf": "lambda"}}, "would stand for both"),
        ({"symbols": {"mtsf": "T", "availability": "T"}}, "would stand for both"),
        ({"paths": "dots"}, "dotted"),
        ({"digits": 12}, "from 2 to 9"),
        ({"digit": 4}, "digits"),
    ],
)
def test_a_bad_choice_is_refused(choices, message):
    with pytest.raises(regenerate.ModelError, match=message):
        regenerate.load(standby(report=choices))


def test_every_bad_choice_is_listed():
    with pytest.raises(regenerate.ModelError, match=r"(?s)dotted.*from 2 to 9"):
        regenerate.load(standby(report={"paths": "dots", "digits": 12}))


def test_assumptions_are_not_split_or_left_out_in_silence(tmp_path):
    path = tmp_path / "pair.yaml"
    choices = "report: {assumptions: [The switch is perfect, and takes no time]}"
    path.write_text(yaml.safe_dump({"format": 1} | standby(), sort_keys=False) + choices)
    with pytest.warns(UserWarning, match="the comma before `and takes no time`"):
        regenerate.load(path)
    with pytest.warns(UserWarning, match="are not printed"):
        regenerate.load(standby(report={"sections": ["values"], "assumptions": ["It is new."]}))


def law_after_a_rate():
    """From S5 an exponential time leads to the folded S6, where h and a rate b compete."""
    states = {f"S{i}": "up" if i < 5 else "failed" for i in range(7)}
    moves = {f"S{i}": {f"S{i + 1}": "a", "S0": "c"} for i in range(1, 4)}
    moves |= {"S0": {"S1": "a"}, "S4": {"S5": "a"}, "S5": {"S6": "b"}}
    return {
        "parameters": {"a": 0.1, "b": 2, "c": 3},
        "clocks": {"h": {"law": "exponential(c)"}},
        "states": states,
        "transitions": moves | {"S6": {"S0": "h(t)", "S4": "b"}},
    }


def test_the_terminal_gives_each_folded_path_that_depends_on_a_law(run, tmp_path):
    model = law_after_a_rate()
    model["parameters"] |= {f"a_{i}": i / 10 for i in range(1, 4)}
    for i in range(1, 4):
        model["transitions"][f"S{i}"] = {f"S{i + 1}": f"a_{i}", "S0": "c", f"S{i + 3}": "a"}
    model["transitions"]["S3"] = {"S4": "a_3", "S0": "c"}
    general, particular = run("derive", saved(model, tmp_path))[1].split("Under the model's laws")
    assert "general form" in particular
    paths = set(re.findall("p₅.⁽⁶⁾", general))
    assert paths
    assert paths == set(re.findall("p₅.⁽⁶⁾", particular))


def test_the_particular_case_has_a_path_whose_law_comes_after_its_first_transition():
    particular = tex_with({"sections": ["particular_case"]}, law_after_a_rate())
    assert r"p_{54}^{(6)} = p_{64} = \frac{b}{b + c}" in particular.replace("&", "")


def test_the_choices_change_no_result():
    model = yaml.safe_load((DATA / "typical" / "priority.yaml").read_text())
    chosen = model | {"report": {"symbols": {"A_0": "AV"}, "paths": "dotted", "digits": 2}}
    assert regenerate.derive(chosen).to_json() == regenerate.derive(model).to_json()
