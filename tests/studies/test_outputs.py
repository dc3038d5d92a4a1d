"""Studies in files, commands and reports."""

import csv
import json
import re
import shlex
import shutil
import xml.etree.ElementTree as ElementTree

import numpy as np
import pytest
import yaml

import regenerate
from regenerate import ModelError, progress
from regenerate.output.document import prose
from regenerate.output.figures.digits import column_texts
from regenerate.output.figures.scales import place
from regenerate.output.figures.units import Units
from tests.support import manual
from tests.support.examples import DATA, ROOT, path_of, reference, saved, single_unit, standby
from tests.support.tex import faults, needs_tex

STANDBY, PUMPS = str(path_of("cold-standby")), [str(path_of(f"pump-{k}")) for k in (1, 2, 3)]
AWKWARD = r"50% $x$ \input{a} & #_^~ λ"


def report(tmp_path, model, **options):
    return regenerate.build(model, tmp_path, **options)[0].read_text()


def test_the_json_of_sensitivity(run):
    status, out, _ = run("sensitivity", STANDBY, "--json", "--set", "eta=1")
    assert status == 0
    # MTSF = (2 lambda + eta)/lambda^2
    assert json.loads(out)["sensitivity"]["mtsf"] == {
        "lambda": {"derivative": -2.02e6, "relative": pytest.approx(-202 / 102)},
        "eta": {"derivative": 1e4, "relative": pytest.approx(100 / 102)},
    }


def test_the_terminal_shows_ties(run):
    out = run("sensitivity", PUMPS[1], "--measure", "MTSF")[1]
    assert [line.split()[:2] for line in out.splitlines()[2:6]] == [
        ["1", "lambda_22"],
        ["2=", "lambda_21"],
        ["2=", "alpha_4"],
        ["4", "alpha_5"],
    ]


def test_a_sweep_as_a_table_as_csv_and_as_json(run, tmp_path):
    command = "sweep", STANDBY, "--measure", "mtsf", "--over", "λ=0,0.01", "--over", "eta=1,2"
    assert run(*command)[1].split()[-6:] == [
        "0.00",
        "inf",
        "inf",
        "0.01",
        "10200.0000",
        "20200.0000",
    ]
    document = json.loads(run(*command, "--json", "--csv", "out/grid.csv")[1])
    assert document["over"] == {"lambda": [0, 0.01], "eta": [1, 2]}
    assert document["measures"]["mtsf"] == [["inf", "inf"], pytest.approx([10200, 20200])]
    text = (tmp_path / "out" / "grid.csv").read_text()
    assert run(*command, "--csv")[1] == text
    head, *rows = csv.reader(text.splitlines())
    assert head == ["lambda", "eta", "mtsf"]
    assert [float(x) for x in rows[-1]] == pytest.approx([0.01, 2, 20200])


def test_break_even_and_optimize_as_json(run):
    question = "--measure", "mtsf", "--for", "eta", "--level", "1e4", "--within", "-1..9"
    document = json.loads(
        run("break-even", STANDBY, *question, "--over", "lambda=0.01,1", "--json")[1]
    )
    assert [(row["at"], row["crossings"]) for row in document["break_even"]] == [
        ({"lambda": 0.01}, [0.98]),
        ({"lambda": 1}, []),
    ]
    assert document["break_even"][0]["formula"] == "2*lambda*(5000*lambda - 1)"
    question = "--maximise", "mtsf", "--over", "eta=0.1..2", "--subject-to", "eta <= 1"
    document = json.loads(run("optimise", STANDBY, *question, "--json")[1])
    assert (document["value"], document["binding"]) == (pytest.approx(10200), ["eta <= 1"])
    assert "on its upper bound" in run("optimize", STANDBY, *question[:4])[1]


def test_a_comparison_sets_each_model_that_has_the_name(run):
    document = json.loads(run("compare", *PUMPS, "--set", "alpha_5=0.1", "--json")[1])
    same = [reference(f"pump-{k}")["availability"] for k in (1, 2, 3)]
    assert np.isclose(document["measures"]["availability"], same).tolist() == [True, False, True]
    out = run("compare", STANDBY, "--case", "g=erlang(2, 1); lambda=0.02")[1]
    assert "as given" in out
    assert "The mean of g is, case by case, 2, 2." in out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["sweep", "--over", "eta=1", "--over", "eta=2"], "given twice"),
        (["sweep", "--over", "eta=1,2", "--plot", "a.gif"], "must end in .png"),
        (["sweep", "--over", "eta=1,2", "--csv", STANDBY], "must end in .csv"),
        (["sweep", "--over", "eta=1,2", "--csv", "--json"], "either JSON or CSV"),
        (
            ["compare", "--case", "eta=1", "--case", "eta=2", "--over", "eta=3,4"],
            "cannot set it too",
        ),
        (["compare", "--case", "eta=1,lambda=2"], "`;` between"),
        (["sweep", "--time=-1,2"], "negative"),
        (["sweep", "--over", "eta=1,2", "--set", "lambda="], "`lambda` has no value"),
        (["sensitivity", "--measure", "availabilty"], "did you mean `availability`"),
        (["compare"], "at least two"),
        (["compare", "--case", "h=exponential(1)"], "cannot set"),
        (["compare", "--case", "=1"], "NAME=VALUE"),
        (["compare", "--case", "eta=1", "--plot", "a.png"], "a plot needs"),
        (["break-even", "--measure", "mtsf", "--for", "eta", "--over", "eta=1"], "solved for"),
        (["optimize", "--maximize", "mtsf"], "at least one parameter"),
    ],
)
def test_bad_requests_exit_with_2_and_write_nothing(run, tmp_path, arguments, message):
    status, out, error = run(arguments[0], STANDBY, *arguments[1:])
    assert (status, out, list(tmp_path.iterdir())) == (2, "", [])
    assert message in error


def test_long_work_shows_progress_on_standard_error_alone(run, monkeypatch):
    command = "sweep", STANDBY, "--over", "eta=1..2 points 100000", "--measure", "mtsf", "--json"
    monkeypatch.setattr(progress, "PATIENCE", 1e9)
    assert run(*command)[2] == ""
    monkeypatch.setattr(progress, "PATIENCE", 0)
    _, out, error = run(*command)
    assert len(json.loads(out)["measures"]["mtsf"]) == 100_000
    assert "sweeping 50%" in error


def test_images_are_what_their_names_say_and_text_stays_text(tmp_path):
    cases = {AWKWARD: standby(), "_b\\": regenerate.load(standby(), {"eta": 1}), "=1+1": standby()}
    for name in ("a.png", "a.pdf", "a.svg", "b.svg"):
        regenerate.compare(
            cases,
            "mtsf",
            over={"lambda": "0.01..0.1"},
            plot=tmp_path / name,
            csv=tmp_path / "a.csv",
        )
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
    svg = (tmp_path / "a.svg").read_text()
    assert ElementTree.fromstring(svg).tag.endswith("svg")
    assert svg == (tmp_path / "b.svg").read_text()
    assert r"$\lambda$ (per unit time)" in svg
    assert len(set(re.findall("stroke-dasharray: [^;]*", svg))) == 2
    labels = [row[1] for row in csv.reader((tmp_path / "a.csv").read_text().splitlines())]
    assert labels[1:4] == [AWKWARD, "_b\\", "'=1+1"]


@pytest.mark.parametrize(
    "values",
    [
        (0.963, 0.9782),
        (1 - 3e-9, 1 - 1e-10),
        (-15100, 195328),
        (1.1e-4, 2e-4),
        (7, 7),
        (3e20, 4e20),
    ],
)
@pytest.mark.parametrize("is_across", [False, True])
def test_a_tick_stands_where_its_label_says(values, is_across):
    placed = place(np.array(values), [prose("x")], "", 20, is_log=False, is_across=is_across)
    scale, label = placed.scale, "".join(span.text for line in placed.scale.label for span in line)
    power = re.search(r"10\^\{(-?\d+)\}", label)
    stated = np.array([float(text) for _, text in scale.ticks]) * 10.0 ** int(
        power[1] if power else 0
    )
    span = scale.high - scale.low
    assert placed(stated) == pytest.approx([at for at, _ in scale.ticks], abs=1e-5 * span)
    assert len(scale.ticks) >= 3
    assert np.all(np.abs(placed(np.array(values)) - scale.low - span / 2) <= span * 0.50001)


def test_a_column_shows_no_digit_beyond_its_error():
    values = np.array([0.5, 1 - 2.5e-9, 0.123456789, np.nan])
    texts = column_texts(values, np.array([1e-16, 1e-16, 2e-5, 0]), 7)
    assert texts.tolist() == ["0.5000000", "0.99999999750", "0.1235", "none"]


@pytest.mark.parametrize("error", [1e-16, 1e-9, 2e-8, 1e-6])
@pytest.mark.parametrize("absolute", [False, True])
@pytest.mark.parametrize("value", [1.3e-7, -1.3e-7, 4.2e-8])
def test_a_small_value_is_never_shown_as_zero(value, absolute, error):
    for largest in (1e-5, 1, 1000):
        text = column_texts(np.array([value, largest]), np.full(2, error), 7, absolute=absolute)[0]
        if text[0] == "<":
            assert abs(value) + error < float(text[1:]) < 100 * error
        else:
            assert float(text) == pytest.approx(value, rel=0.3 if error > 1e-10 else 0.005)


@pytest.mark.parametrize("command", ["sweep", "evaluate"])
def test_a_curve_keeps_its_small_values(command, run, tmp_path):
    """One unit's reliability is exp(-t)."""
    path = saved(single_unit("exponential(1)", "exponential(1)"), tmp_path)
    rows = [line.split() for line in run(command, path, "--time", "0,20,24,60")[1].splitlines()]
    shown = {row[0]: row[1] for row in rows if row[1:]}
    assert [shown[t] for t in ("20", "24", "60")] == ["2.06e-9", "4e-11", "<2e-11"]


def test_what_is_zero_at_the_start_is_shown_as_zero(run):
    out = run("sweep", STANDBY, "--time", "0,1000", "--measure", "unavailability")[1]
    assert float(out.splitlines()[1].split()[1]) == 0


def test_a_report_sets_a_bound_as_mathematics(tmp_path):
    model = single_unit("exponential(1)", "exponential(1)")
    model["studies"] = [{"sweep": "mtsf", "time": [0, 60]}]
    assert r"$<2\times10^{-11}$" in report(tmp_path, model, format="tex,html,docx")


def test_units_are_inferred_only_where_the_table_shows_them():
    model = standby(time_unit="hour", clocks={"g": "weibull(k, 1/eta)", "h": "deterministic(T)"})
    model["parameters"] |= {"k": 2, "T": 9, "c": 0.5, "n": 3, "life": 50, "C": {"unit": "Rs"}}
    model["transitions"]["S0"] = {"S1": "c*lambda + 0.01*n", "S2": "(1 - c)*lambda + 1/life"}
    units = Units(regenerate.load(model))
    found = {name: units.of(name) for name in (*model["parameters"], "mtsf", "availability")}
    assert {name: unit for name, unit in found.items() if unit} == {
        **dict.fromkeys(["lambda", "eta"], "per hour"),
        **dict.fromkeys(["T", "life", "mtsf"], "hours"),
        "C": "Rs",
    }


def test_a_file_s_faulty_studies_are_all_reported_with_their_lines(tmp_path):
    studies = [
        "{sweep: mtsf, over: {lamda: 1..2}}",
        "{sweep: mtsf, over: {eta: 1..2 points 500}}",
        "{sweep: mtsf, compare: mtsf}",
        "{break_even: mtsf}",
        "{compare: all, cases: {one: {}}}",
        "{sensitivity: all, set: {x: 1}}",
        "{maximize: mtsf, over: {eta: 1..2}, subject_to: [mtsf]}",
    ]
    head = (
        yaml.safe_dump({"format": 1, **standby()}, default_flow_style=None, width=999)
        + "studies:\n"
    )
    (tmp_path / "m.yaml").write_text(head + "".join(f"  - {study}\n" for study in studies))
    with pytest.raises(ModelError) as caught:
        regenerate.load(tmp_path / "m.yaml")
    causes = ["`lambda`?", "`show: plot`", "exactly one", "`for`", "at least two", "`x`", ">="]
    for k, (line, cause) in enumerate(zip(str(caught.value).splitlines(), causes, strict=True), 1):
        assert f"m.yaml:{head.count(chr(10)) + k}: study {k}: " in line
        assert cause in line


def test_a_study_that_cannot_be_done_costs_the_report_nothing_else(tmp_path):
    model = standby(studies=[{"sweep": "mtsf", "over": {"eta": [-1, 1]}}, {"sensitivity": "mtsf"}])
    with pytest.warns(RuntimeWarning, match="study 1 could not be done"):
        tex = report(tmp_path, model)
    assert "This study could not be done" in tex
    assert "Relative sensitivity" in tex


def test_measures_together_share_axes_by_unit(tmp_path):
    regenerate.sweep(STANDBY, {"eta": "1..2"}, plot=tmp_path / "a.tex", together=True)
    panels = (tmp_path / "a.tex").read_text().split(r"\begin{axis}")[1:]
    assert [panel.count("no marks") for panel in panels] == [1, 2]


def test_a_report_s_curve_is_the_measure(tmp_path):
    tex = report(tmp_path, standby(studies=[{"sweep": "mtsf", "over": {"eta": "0.1..0.9"}}]))
    curve = re.search(r"no marks\] coordinates \{(.*?)\}", tex, re.S)[1]
    eta, mtsf = np.array(re.findall(r"\((.*?),(.*?)\)", curve), dtype=float).T
    assert len(eta) > 40
    assert mtsf == pytest.approx((0.02 + eta) / 1e-4, rel=1e-5)


@pytest.mark.parametrize(
    ("folder", "tables", "panels"),
    [
        ("cable_six_maintenances", [], 4),
        ("cable_three_units", ["3"], 4),
        ("boiler_and_fans", ["3", "4", "5", "6", "7"], 4),
        ("series_with_standby", ["1", "2", "3", "4", "5", "6"], 10),
    ],
)
def test_the_committed_reports_answer_each_table_and_graph(folder, tables, panels):
    tex = " ".join((ROOT / "generated" / folder / "report.tex").read_text().split())
    assert (
        re.findall(r"counterpart of the paper's (?:genetic search and )?table (\d)", tex) == tables
    )
    assert tex.count(r"\begin{axis}") == panels
    assert "could not be done" not in tex


@needs_tex
def test_every_kind_of_study_compiles_in_a_narrow_page_with_awkward_text(tmp_path):
    model = DATA / "studies.yaml"
    fragment = report(tmp_path, model, fragment=True)
    regenerate.sweep(model, {"eta": "1..2"}, "mtsf", plot=tmp_path / "plot.tex")
    packages = "amsmath,amssymb,array,booktabs,longtable,pgfplots"
    preamble = (
        rf"\documentclass[12pt]{{article}}\usepackage{{{packages}}}\pgfplotsset{{compat=1.16}}"
    )
    body = fragment + r"\begin{figure}\input{plot}\caption{A plot.}\end{figure}"
    assert r"\input{a}" not in fragment
    assert faults(tmp_path, rf"{preamble}\begin{{document}}{body}\end{{document}}") == []


def test_the_manual_s_commands_run_and_print_what_it_shows(run, tmp_path):
    shutil.copytree(ROOT / "derivations", tmp_path / "derivations")
    printed = ""
    for line in "".join(manual.texts("docs/studies.md", "sh")).replace("\\\n", "").splitlines():
        status, out, _ = run(*shlex.split(line)[1:])
        assert status == 0, line
        printed += out
    for shown in manual.texts("docs/studies.md", "text"):
        assert shown in printed


def test_the_manual_s_studies_can_all_be_done(tmp_path):
    model = {"format": 1, **standby(measures={"P": {"formula": "C_0*availability - 40*eta"}})}
    model["parameters"]["C_0"] = 1000
    head = yaml.safe_dump(model, sort_keys=False)
    (tmp_path / "other.yaml").write_text(head)
    (tmp_path / "m.yaml").write_text(head + manual.texts("docs/studies.md", "yaml")[0])
    tex = report(tmp_path, tmp_path / "m.yaml")
    assert tex.partition("Numerical studies")[2].count(r"\subsection") == 5
