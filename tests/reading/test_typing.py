"""Model and claims files as people type and save them, their slips, and their limits."""

import re
import subprocess
import sys
import warnings
import zipfile

import pytest
import sympy as sp

import regenerate
from regenerate import ModelError
from regenerate.reading.expressions.grammar import parse
from tests.support.examples import MODELS, path_of, standby
from tests.support.sheets import workbook

NAMES = ["lambda", "lambda_1", "lambda_a", "mu", "p", "a", "alpha", "beta"]
lam, lam1, lam_a, mu, p, a, alpha, beta = map(sp.Symbol, NAMES)


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("3λ", 3 * lam),
        ("2 lambda_1 mu", 2 * lam1 * mu),
        ("pλ₁", p * lam1),
        ("λ1p", lam1 * p),
        ("αβ", alpha * beta),
        ("λp", lam * p),
        ("µ", mu),
        ("λ(1 − p)²", lam * (1 - p) ** 2),
        ("(1-p)(1-a)λ", (1 - p) * (1 - a) * lam),
        ("λ^2μ", lam**2 * mu),
        ("λ/2 + 2μ", lam / 2 + 2 * mu),
        ("λ/(2μ)", lam / (2 * mu)),
        (r"$\frac{p\lambda_{1}}{2\mu}$", p * lam1 / (2 * mu)),
        (r"\frac{1}{\frac{a}{2}}\left(1+p\right)", 2 / a * (1 + p)),
        (r"1.2\times10^{-3}\lambda", 3 * lam / 2500),
        ("2 EXP(-a) Ln(p)", 2 * sp.exp(-a) * sp.log(p)),
        ("0,25", sp.Rational(1, 4)),
        ("80% λ", 4 * lam / 5),
        ("-2^2", -4),
    ],
)
def test_expressions_as_papers_print_them(text, meant):
    assert parse(text, NAMES) == meant


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1/2λ", "two ways"),
        ("1/μ^2λ", "two ways"),
        ("2^-λμ", "two ways"),
        ("1/1.2×10^-3", "two ways"),
        ("λa", "may be `lambda_a` or `lambda*a`"),
        ("λ2", "unknown name `lambda2`"),
        ("λ(1)", "`_` before a subscript"),
        ("1 000", "with no spaces in it"),
        ("1,000", "decimals or thousands"),
        ("1,000.5", "thousands with no mark"),
        ("mua", "did you mean `mu`?"),
        ("qλ", "unknown name `q`"),
        ("λ(p)", "a product or a function"),
        ("(1+λ)'", "only a name can have a prime"),
        ("eta", "did you mean `beta`? If not, add it under `parameters`"),
        ("2 per hour", "without its unit"),
        ("λ(t)", "cannot depend on time"),
    ],
)
def test_an_expression_with_two_readings_is_refused(text, cause):
    with pytest.raises(ModelError, match=re.escape(cause)):
        parse(text, NAMES)


def test_a_capital_t_is_the_time_only_where_it_is_no_parameter():
    t, capital = sp.symbols("t T")
    assert parse("exp(T) + ln(t)", ["t", "T"]) == sp.exp(capital) + sp.log(t)
    model = standby(parameters={"lambda": 1, "t": 2, "T": 3}, clocks={"g": "deterministic(T)"})
    assert regenerate.load(model).laws[0].arguments == (capital,)
    rows = model["transitions"] | {"S2": {"S1": "g(T)"}}
    assert regenerate.load(standby(transitions=rows)).moves == regenerate.load(standby()).moves
    with pytest.raises(ModelError, match=r"g\(t\)"):
        regenerate.load(model | {"transitions": rows})


MODEL = """\
format: 1
title: Müller's café
time_unit: hour
parameters:
  lambda: 0.0012
  eta: {value: 0.5, about: repair rate}
clocks: {g: erlang(2, eta)}
states:
  on: up
  no: {status: degraded}
  off: failed
transitions:
  on: {no: lambda}
  no: {on: g(t), off: lambda}
  off: {no: g(t)}
measures:
  P: {formula: 10*availability - 0.25}
"""
CLAIMS = r"""format: 1
model: m.yaml
notes: [Müller's café]
claims:
  sojourn: \mu_1 = \frac{1 - g^*(\lambda)}{\lambda}
  slip: p_{12} = 1 + g^*(\lambda)
  rate: {of: lambda, value: 0.0012}
  off: {of: MTSF, value: 0.25, at: {eta: 0.5}}
  up: {of: availability, value: 1.000}
  table: {of: 2 eta, rows: {eta: [0.5, 0.25]}, values: [1.0, 0.5]}
"""
KEYWORDS = (
    r"\b(format|title|parameters|value|states|status|up|failed|erlang|claims|of|availability)\b"
)
WAYS = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-le"),
    "western page": lambda text: text.encode("cp1252"),
    "title": lambda text: f"# Table 1\n\n---\n{text}\n\n",
    "spaces": lambda text: text.replace("\n", " \t\n\n").replace(": ", " :\xa0 "),
    "tabs": lambda text: text.replace("\n  ", "\n\t").replace(": ", ":\t"),
    "minus": lambda text: text.replace(" - ", " − "),
    "bare point": lambda text: text.replace(" 0.", " ."),
    "exponent": lambda text: text.replace("0.0012", "1.2E−3"),
    "power": lambda text: text.replace("0.0012", "1.2×10^-3"),
    "raised": lambda text: text.replace("0.0012", "1.2 x 10⁻³"),
    "commas": lambda text: re.sub(
        r"(?<=0)\.|(?<=\[1)\.", ",", re.sub(r"(?<=\d), (?=\d)", "; ", text)
    ),
    "capitals": lambda text: re.sub(KEYWORDS, lambda word: word[0].upper(), text),
    "initials": lambda text: re.sub(KEYWORDS, lambda word: word[0].title(), text).replace(
        "e_u", "e U"
    ),
}


def saved(path, contents):
    path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
    return path


@pytest.mark.filterwarnings("ignore:.*code page 1252")
@pytest.mark.parametrize("way", WAYS)
def test_files_as_they_are_saved_give_the_clean_result(way, tmp_path):
    model = regenerate.load(saved(tmp_path / "m.yaml", WAYS[way](MODEL)))
    repaired = (0.5 / 0.5012) ** 2  # g*(λ), in the cold standby's textbook formulas
    values = regenerate.evaluate(model)
    assert values["mtsf"] == pytest.approx((2 - repaired) / (1 - repaired) / 0.0012, rel=1e-11)
    assert values["P"] == pytest.approx(10 / (repaired + 0.0012 * 4) - 0.25, rel=1e-12)
    assert model.title.replace("  ", " ") == "Müller's café"
    verdicts = regenerate.check(saved(tmp_path / "c.yaml", WAYS[way](CLAIMS))).values()
    assert [v.verdict for v in verdicts] == ["holds", "wrong", "holds", "wrong", "holds", "holds"]


@pytest.mark.parametrize(
    ("title", "page"),
    [
        ("Müller à Nîmes", 1252),
        ("Σύστημα με λ", 1253),
        ("Надёжность насоса", 1251),
        ("Układ", 1250),
        ("ß and µ", 1252),
    ],
)
def test_a_code_page_is_guessed_and_named(title, page, tmp_path):
    path = saved(tmp_path / "m.yaml", MODEL.replace("Müller's café", title).encode(f"cp{page}"))
    with pytest.warns(UserWarning, match=f"m.yaml:2: .* code page {page}"):
        assert regenerate.load(path).title == title


@pytest.mark.parametrize("values", ["[0,1, 0,2]", "[0,01]", "[1,5, 2]"])
def test_a_decimal_comma_in_a_list_is_not_taken_for_two_numbers(values, tmp_path):
    text = f"{MODEL}studies:\n  - {{sweep: mtsf, over: {{eta: {values}}}}}"
    with pytest.raises(ModelError, match=r":19: the comma in .* may mark decimals"):
        regenerate.load(saved(tmp_path / "m.yaml", text))


def test_every_kind_of_problem_is_listed_at_once(run, tmp_path):
    text = """\
format: 1
titel: Plant
paramters:
  lambda: 0.01
  mu: -2
clocks:
  g: weibull(0, 1)
  h:
    abut: inspection
states: {S0: up, S1: upp, S2: failed}
transitions:
  S0: {S1: lamda, S2: mu}
  S1: {S0: 0.5*h(t), S2: 0.4*h(t)}
  S2: {S7: 1}
  S0: {S2: 1}
studies:
  - sensitivity: mtfs
"""
    saved(tmp_path / "m.yaml", text)
    status, out, err = run("derive", "m.yaml")
    causes = [
        "2: unknown key `titel`; did you mean `title`?",
        "3: unknown key `paramters`; did you mean `parameters`?",
        "7: clock g: the weibull law's shape for g must be positive",
        "9: clock h: unknown key `abut`; did you mean `about`?",
        "10: state S1: unknown status `upp`; did you mean `up`?",
        "12: S0 -> S1: unknown name `lamda`; did you mean `lambda`?",
        "12: S0 -> S2: the rate from S0 to S2 must not be negative, but is -2",
        "13: the sum of the weights of h in S1 must be 1, but is 0.9",
        "14: S2 -> S7: unknown state `S7`",
        "15: `S0` is given twice; join it to the one on line 12",
        "17: study 1: unknown measure `mtfs`; did you mean `mtsf`?",
    ]
    assert (status, out) == (2, "")
    for line, cause in zip(err.splitlines(), causes, strict=True):
        assert line.startswith(f"m.yaml:{cause}")


def test_a_newer_format_is_the_only_problem_that_is_named(tmp_path):
    with pytest.raises(ModelError, match=r"^\S+:1: .*not `2`; upgrade regenerate$"):
        regenerate.load(saved(tmp_path / "m.yaml", "format: 2\nunits: {}"))


@pytest.mark.filterwarnings("always::UserWarning")
def test_slips_are_warned_of_and_change_no_result(run, tmp_path):
    text = MODEL.replace("  off: {no: g(t)}\n", "").replace("  off: f", "  spare: up\n  off: f")
    saved(tmp_path / "m.yaml", text.replace("  eta", "  mu: 2\n  eta").replace("{g:", "{h: , g:"))
    status, out, err = run("evaluate", "m.yaml")
    assert (status, out.splitlines()[1].split()) == (0, ["availability", "0"])
    causes = [
        "12: no path leads",
        "13: no move leaves `off`",
        "6: nothing uses",
        "8: no state runs",
    ]
    for line, cause in zip(err.splitlines(), causes, strict=True):
        assert line.startswith(f"warning: m.yaml:{cause}")


@pytest.mark.parametrize(
    ("typed", "slip", "warning"),
    [
        ("café", "unit #2", ":2: `#2` starts a comment"),
        ("formula: 10*availability - 0.25", "count: [on -> no, on -> off]", "`on` to `off`, but"),
        (
            "g(t), off: lambda}\n  off: {no: g",
            "G(t), off: lambda}\n  off: {no: g",
            "density `g(t)`",
        ),
    ],
)
def test_what_reads_otherwise_than_it_looks_is_warned_of(typed, slip, warning, tmp_path):
    text = MODEL.replace(typed, slip).replace("{g:", "{G: , g:" if "G" in slip else "{g:")
    with pytest.warns(UserWarning, match=re.escape(warning)):
        regenerate.load(saved(tmp_path / "m.yaml", text))


def test_a_colon_without_its_space_is_found_on_its_own_line(tmp_path):
    with pytest.raises(ModelError, match=r":5: .* a space after the colon"):
        regenerate.load(saved(tmp_path / "m.yaml", MODEL.replace("lambda: 0", "lambda:0")))


def test_a_sound_model_gets_no_warning():
    with warnings.catch_warnings(action="error"):
        assert all(regenerate.load(path_of(name)) for name in MODELS)
        assert regenerate.load(standby(), {"g": "weibull(2, 1)"})


def test_a_tag_runs_nothing(tmp_path):
    title = f"!!python/object/apply:os.mkdir ['{tmp_path}/made']"
    with pytest.raises(ModelError, match="`title` must be a single piece of text"):
        regenerate.load(saved(tmp_path / "m.yaml", MODEL.replace("Müller's café", title)))
    assert not (tmp_path / "made").exists()


def _lines(pattern, count):
    return "".join(pattern.format(k, k - 1) + "\n" for k in range(1, count))


def _packed(path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", b" " * 50_000_000)
    return path.read_bytes()


TOO_MUCH = {
    "bytes": lambda: "#" * 20_000_001,
    "nest at most": lambda: "title: " + "[" * 900,
    "alias counted in full": lambda: (
        "a0: &a0 x\n" + _lines("a{0}: &a{0} [" + "*a{1}, " * 9 + "]", 12)
    ),
    "no `&a` that ends before it": lambda: "title: &a [*a]",
    "30,000 states": lambda: "states:\n" + _lines("  S{0}: up", 500_000),
    "a number may be at most": lambda: MODEL.replace("0.0012", "9^9^9^9"),
    "too long once": lambda: MODEL.replace(
        "  lambda: 0.0012",
        "  p0:\n" + _lines("  p{0}: (p{1} + 1)*(p{1} + 2)", 40) + "  lambda: p39",
    ),
    "there are more": lambda: MODEL + _lines("  Q{0}: {{formula: x}}", 5000),
}
TOO_WIDE = {
    "rows": lambda _: "a,b\n" * 4_000_000,
    "columns": lambda _: "S," * 900_000,
    "cells": lambda _: workbook([], lambda sheet: sheet.cell(1_000_000, 16_000, 1)),
    "unpacked": _packed,
}


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
def test_files_past_the_limits_are_refused_under_a_cap_on_memory(tmp_path):
    paths = [saved(tmp_path / f"{k}.yaml", make()) for k, make in enumerate(TOO_MUCH.values())]
    for name, make in TOO_WIDE.items():
        saved(tmp_path / name, make(tmp_path / name))
        text = f"format: 1\nstates: {{a: up}}\ntransitions: {name}"
        paths.append(saved(tmp_path / f"{name}.yaml", text))
    # The cap is 300 MB above what the libraries have mapped, which varies with the machine.
    program = """
import resource, sys, openpyxl, regenerate.cli.commands
from regenerate.cli.main import main
cap = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize() + 300 * 2**20
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
for path in sys.argv[1:]:
    print(main(["evaluate", path]), "END", file=sys.stderr)
"""
    command = [sys.executable, "-c", program, *paths]
    err = subprocess.run(
        command, capture_output=True, encoding="utf-8", timeout=300, check=True
    ).stderr
    for message, cause in zip(err.split("END")[:-1], [*TOO_MUCH, *TOO_WIDE], strict=True):
        assert cause in message.replace(str(tmp_path / cause), "")
        assert message.endswith("\n2 ")
