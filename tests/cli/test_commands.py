"""The command line and the package's face."""

import json
import os
import shutil
import subprocess
import sys

import pytest
import sympy as sp

from regenerate.reading.expressions.grammar import parse
from tests.support.examples import ROOT, derived, path_of, reference
from tests.support.formulas import last_value

STANDBY = str(path_of("cold-standby"))


@pytest.fixture
def project(tmp_path):
    (tmp_path / "derivations").mkdir()
    shutil.copy(STANDBY, tmp_path / "derivations")
    return tmp_path


def python(*arguments, **variables):
    environment = os.environ | {"PYTHONPATH": str(ROOT)} | variables
    done = subprocess.run(
        [sys.executable, *arguments], env=environment, capture_output=True, check=True
    )
    return done.stdout.decode()


def test_derive_prints_forms_and_values(run):
    status, out, _ = run("derive", STANDBY)
    assert status == 0
    for line in ["Regenerative states: S0, S1", "mtsf = (μ₀ + μ₁)/p₁₂", "p₁₂ = 1 − g*(λ)", "5200"]:
        assert line in out


def test_the_json_steps_are_in_the_model_syntax_and_give_the_value(run):
    document = json.loads(run("derive", str(path_of("boiler-and-fans")), "--json")[1])
    model = derived("boiler-and-fans").model
    assert document["measures"]["P"]["value"] is None
    for name, expected in reference("boiler-and-fans").items():
        names, steps = list(model.parameters), []
        for symbol, text in document["measures"][name]["particular"]:
            steps.append((sp.Symbol(symbol), parse(text, names)))
            names.append(symbol)
        assert names[-1] == name
        assert float(last_value(steps, model.values)) == pytest.approx(expected, rel=1e-9)
        general = list(document["symbols"])
        for symbol, text in document["measures"][name]["steps"]:
            assert parse(text, general).free_symbols
            general.append(symbol)
        assert parse(document["measures"][name]["D"], general).free_symbols


def test_set_changes_values_and_laws(run):
    out = run("evaluate", STANDBY, "--set", "λ=1", "--set", "g=erlang(2, 1)", "--json")[1]
    assert json.loads(out)["measures"]["mtsf"] == pytest.approx((2 - 1 / 4) / (1 - 1 / 4))


@pytest.mark.parametrize(("value", "shown"), [("0", "inf"), ("", None)])
def test_json_has_words_for_what_is_not_a_float(run, value, shown):
    out = run("--json", "evaluate", STANDBY, "--set", f"lambda={value}")[1]
    assert json.loads(out)["measures"]["mtsf"] == shown


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["derive", "absent.yaml"], "absent.yaml: No such file"),
        (["derive", STANDBY, "--set", "lamda=1"], "did you mean `lambda`?"),
        (["evaluate", STANDBY, "--set", "lambda"], "write NAME=VALUE"),
        (["evaluate", STANDBY, "--set", "lambda=1,eta=2"], "repeat the option"),
        (["evaluate", STANDBY.removesuffix(".yaml")], "cold-standby.yaml`?"),
        (["build", STANDBY, "--out", STANDBY], "cannot write"),
        (["evaluate", STANDBY, "--time", "1;2"], "write times as in"),
        (["evaluate", STANDBY, "--time", "1,-2"], "a time must be"),
        (["evaluate", STANDBY, "--time", "nan"], "a time must be"),
        (["simulate", STANDBY, "--events", "10"], "events must be"),
        (["simulate", STANDBY, "--seed", "-1"], "the seed must be"),
        (["--check"], "no derivations/"),
    ],
)
def test_bad_input_exits_with_2(run, arguments, message):
    status, out, err = run(*arguments)
    assert (status, out) == (2, "")
    assert message in err


def test_evaluate_gives_the_curves_at_the_times_as_typed(run):
    status, out, err = run("evaluate", STANDBY, "--time", "1e5,0", "--json")
    curves = json.loads(out)["transient"]
    assert (status, err, curves["time"]) == (0, "", [1e5, 0])
    assert curves["availability"] == pytest.approx([reference("cold-standby")["availability"], 1])
    assert "1.000000000  1.000000000" in run("evaluate", STANDBY, "--time", "0")[1]


def test_a_curve_without_a_value_is_null_with_a_warning(run):
    _, out, err = run("evaluate", STANDBY, "--time", "1", "--set", "g=", "--json")
    assert json.loads(out)["transient"]["reliability"] == [None]
    assert "warning: No reliability over time: the clock `g` has no law" in err


def test_simulate_shows_progress_intervals_and_what_is_too_rare(run):
    arguments = "simulate", STANDBY, "--events", "2e4"
    status, out, err = run(*arguments)
    assert (status, out.count("agrees")) == (0, 3)
    assert "simulating 100%" in err
    assert run(*arguments)[1] == out != run(*arguments, "--seed", "1")[1]
    rare = json.loads(run(*arguments, "--set", "lambda=1e-7", "--json")[1])["measures"]
    assert all(m["agrees"] is None and "Too rare" in m["note"] for m in rare.values())


def test_build_writes_two_files(run, tmp_path):
    assert run("build", STANDBY, "--out", "out", "--fragment")[0] == 0
    folder = tmp_path / "out" / "cold_standby"
    assert sorted(path.name for path in folder.iterdir()) == ["measures.py", "report.tex"]
    assert r"\documentclass" not in (folder / "report.tex").read_text()


def test_check_finds_what_is_stale_and_writes_nothing(run, project):
    assert run("--check")[0] == 1
    assert not (project / "generated").exists()
    assert "5200" in run()[1]
    assert run("--check")[0] == 0
    report = project / "generated" / "cold_standby" / "report.tex"
    report.write_text("edited")
    status, out, _ = run("--check")
    assert (status, report.read_text()) == (1, "edited")
    assert "report.tex is out of date" in out


def test_output_whose_model_is_gone_is_named_and_kept(run, project):
    run()
    (project / "derivations" / "cold-standby.yaml").rename(project / "derivations" / "new.yaml")
    assert "has no model" in run()[2]
    assert (project / "generated" / "cold_standby" / "report.tex").exists()
    assert run("--check")[0] == 1


@pytest.mark.parametrize(
    ("name", "message"), [("other.yaml", "no `states`"), ("cold_standby.yaml", "rename one")]
)
def test_one_bad_model_stops_the_rebuild(run, project, name, message):
    (project / "derivations" / name).write_text("format: 1")
    status, _, err = run()
    assert status == 2
    assert message in err
    assert not (project / "generated").exists()


def test_the_output_does_not_depend_on_the_hash_seed(tmp_path):
    outputs = []
    for seed in "12":
        python(
            "-m", "regenerate", "build", path_of("awkward"), "--out", tmp_path, PYTHONHASHSEED=seed
        )
        outputs.append({path: path.read_bytes() for path in tmp_path.glob("*/*")})
    assert len(outputs[0]) == 2
    assert outputs[0] == outputs[1]


def test_a_terminal_without_unicode_gets_plain_formulas():
    out = python("-m", "regenerate", "derive", STANDBY, PYTHONIOENCODING="ascii")
    assert "mtsf = (mu_0 + mu_1)/p_12" in out


def test_help_does_not_import_sympy():
    code = "import sys, regenerate.cli.main as m; m._parser().format_help(); print([*sys.modules])"
    assert "sympy" not in python("-c", code)


def test_derive_is_the_function_whatever_was_imported_first():
    code = (
        "import regenerate.symbolic.general.kernel, regenerate; print(regenerate.derive.__name__)"
    )
    assert python("-c", code).strip() == "derive"


def test_results_display_in_a_notebook():
    derivation = derived("cable-three-units")
    assert "p_{15}^{(4)}" in derivation.measures["mtsf"]._repr_latex_()
    assert derivation._repr_latex_().split("where")[0].count("&=") == len(derivation.measures)
