"""The state diagram: what it shows and that nothing in it overlaps; and floats in LaTeX."""

import json
import re
import shutil
import subprocess
import sys
import warnings
from dataclasses import replace
from functools import cache
from itertools import pairwise

import pytest
import yaml

import regenerate
from regenerate.cli.main import main
from regenerate.output.diagram import layout
from regenerate.output.diagram.contents import lone_diagram, state_diagram
from regenerate.output.diagram.layout import LEAST_SCALE, scale
from regenerate.output.document import (
    Curve,
    Document,
    Figure,
    Heading,
    Panel,
    Scale,
    Table,
    paragraph,
    prose,
)
from regenerate.output.figures.images import picture
from regenerate.output.formats.latex import latex
from regenerate.output.tex.formulas import TexPrinter
from regenerate.symbolic.notation.symbols import Notation
from tests.support.drawings import ends, overlaps, plausible_model
from tests.support.examples import ROOT
from tests.support.tex import faults, needs_tex, require_class

BUNDLED = sorted(p for p in ROOT.glob("derivations/*.yaml") if ".claims" not in p.name)
TYPICAL = sorted(ROOT.glob("tests/data/typical/*.yaml"))
PACKAGES = (
    r"\usepackage{amsmath,amssymb,array,booktabs,longtable,pgfplots}\pgfplotsset{compat=1.16}"
)

pytestmark = pytest.mark.filterwarnings("error:the state diagram")


def standby(**keys):
    """A cold standby, with more keys for some of its states."""
    statuses = {"S0": "up", "S1": "degraded", "S2": "failed", "S3": "down"}
    return {
        "parameters": {"lambda": 0.1, "mu": 1},
        "clocks": {"g": {"law": "exponential(mu)", "about": "repair"}},
        "states": {name: {"status": s, **keys.get(name, {})} for name, s in statuses.items()},
        "transitions": {
            "S0": {"S1": "lambda", "S3": "mu"},
            "S1": {"S0": "g(t)", "S2": "lambda"},
            "S2": {"S1": "g(t)"},
            "S3": {"S0": "mu"},
        },
    }


def drawn(source):
    return lone_diagram(regenerate.load(source))


def in_report(source):
    model = regenerate.load(source)
    return state_diagram(model, TexPrinter(Notation(model)), ())


def written(folder, document):
    (path := folder / "model.yaml").write_text(yaml.safe_dump({"format": 1, **document}))
    return str(path)


def assert_clean(source):
    model = regenerate.load(source)
    diagram = lone_diagram(model)
    assert overlaps(diagram) == []
    assert scale(diagram) >= LEAST_SCALE
    indices = list(model.states)
    shown = {(*(indices[k] for k in ends(diagram, a)), a.keeps_age) for a in diagram.arrows}
    assert shown == {(move.source, move.target, move.keeps_age) for move in model.moves}
    return diagram


@pytest.mark.parametrize("path", BUNDLED + TYPICAL, ids=lambda p: f"{p.parent.name}/{p.stem}")
def test_nothing_overlaps(path):
    diagram = assert_clean(path)
    assert scale(diagram) > 0.7
    assert len(diagram.nodes) > 16 or scale(diagram) * diagram.height < 370


@pytest.mark.parametrize(
    "seed", [1, 2, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (*range(3, 38), 39))]
)
def test_nothing_overlaps_in_a_random_model(seed):
    assert_clean(plausible_model(seed))


@pytest.mark.slow
def test_a_diagram_of_70_arrows_stays_clear_and_says_that_it_shrinks():
    with pytest.warns(UserWarning, match="its labels are small"):
        assert overlaps(in_report(plausible_model(38))) == []


def test_the_search_for_overlaps_finds_them():
    diagram = drawn(standby())
    first, second, *rest = diagram.arrows
    node = replace(diagram.nodes[0], at=first.curve[3])
    spoilt = {
        "merge": replace(diagram, arrows=[first, replace(first, label_at=(0, 0))]),
        "touches another": replace(
            diagram, arrows=[first, replace(second, label_at=first.label_at)]
        ),
        "from its arrow": replace(diagram, arrows=[replace(first, label_at=first.curve[3]), *rest]),
        "crosses": replace(diagram, nodes=[node]),
    }
    for words, wrong in spoilt.items():
        assert any(words in text for text in overlaps(wrong))


def test_loops_and_two_arrows_between_the_same_states_are_kept_apart():
    document = standby()
    document["transitions"] |= {
        "S1": {"S0": "0.5*g(t)", "S1": "0.25*g(t)", "S2": "lambda + 0.25*g(t)"},
        "S2": {"S1": "0.5*g(t)", "S2": "0.5*g(t)"},
    }
    assert len(assert_clean(document).arrows) == 9


@pytest.mark.parametrize(
    ("keys", "shown"),
    [
        *(({"about": text}, text) for text in ("O, Cs", "FWS, Fws", "(O, Fur)", "N_o, F_r")),
        *(({"about": text}, "") for text in ("Both work", "failed, waiting", "One up, one down")),
        ({"about": "O, Cs", "condition": "A on"}, "A on"),
        ({"condition": ["O", "Cs"]}, "O, Cs"),
        ({"condition": "Operating, cold standby, server idle"}, None),
    ],
)
def test_a_state_shows_its_condition(keys, shown):
    diagram = assert_clean(standby(S0=keys, S1=keys, S2=keys))
    lines = [line for line, _ in diagram.nodes[1].condition]
    assert " ".join(lines) == (keys["condition"] if shown is None else shown)


def test_regeneration_points_are_those_of_the_derivation():
    for source in (standby(), ROOT / "derivations" / "general-cold-standby.yaml"):
        model = regenerate.load(source)
        nodes = zip(model.states.values(), lone_diagram(model).nodes, strict=True)
        marked = {state.name for state, node in nodes if node.mark}
        assert marked == set(regenerate.derive(model).regenerative)
    assert drawn(standby()).dashes == "the repair continues"


def test_states_stand_where_their_author_puts_them():
    places = {"S0": [1, 1], "S1": [3, 1], "S2": [1.5, 2], "S3": [2, 1]}
    nodes = assert_clean(standby(**{name: {"at": at} for name, at in places.items()})).nodes
    a, b, c, d = (complex(*node.at) for node in nodes)
    assert b - d == pytest.approx(d - a, abs=1.5) and a.imag == b.imag > c.imag
    assert c.real == pytest.approx((a + d).real / 2, abs=1.5)
    nodes = assert_clean(standby(S0={"at": [3, 2]}, S2={"at": [3, 1]})).nodes
    assert nodes[0].at[0] == nodes[2].at[0] and nodes[0].at[1] < nodes[2].at[1]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        *(
            ({"at": at}, r"state S1: write `at: \[column, row\]`")
            for at in (3, "1, 2", [1], [1, 2, 3], ["a", 1], [-1, 1], [1, 21], [[1], 2], {"x": 1})
        ),
        ({"at": [1, 1]}, r"S0 is at \[1, 1\]"),
        ({"at": [1.5, 1]}, "one column or one row apart"),
        ({"condition": "x" * 61}, "at most 60 characters"),
        ({"condition": {"a": "b"}}, "`condition` must be"),
    ],
)
def test_bad_keys_are_refused(keys, message):
    with pytest.raises(regenerate.ModelError, match=message):
        regenerate.load(standby(S0={"at": [1, 1]}, S1=keys))


def test_a_poor_drawing_is_kept_with_a_warning(monkeypatch):
    with pytest.warns(UserWarning, match="shrinks to"):
        assert in_report(standby(S0={"at": [1, 1]}, S1={"at": [20, 1]}))
    route = layout.routed
    monkeypatch.setattr(layout, "routed", lambda *given: (route(*given)[0], [0]))
    with pytest.warns(UserWarning, match="may be unclear at S0 -> S1"):
        assert in_report(standby())


def test_a_huge_model_has_no_diagram():
    ring = {
        "states": {f"S{i}": "up" if i else "failed" for i in range(70)},
        "transitions": {f"S{i}": {f"S{(i + 1) % 70}": 1} for i in range(70)},
        "start": "S1",
    }
    assert in_report(ring) is None
    with pytest.raises(regenerate.RegenerateError, match="too large to draw"):
        drawn(ring)


@pytest.mark.parametrize(
    ("suffix", "start"), [("svg", b"<?xml"), ("PDF", b"%PDF"), ("png", b"\x89PNG"), ("tex", b"% G")]
)
def test_the_command_writes_the_same_bytes_without_tex(
    tmp_path, capsys, monkeypatch, suffix, start
):
    monkeypatch.setenv("PATH", "")
    model, paths = written(tmp_path, standby()), [tmp_path / f"{n}.{suffix}" for n in "ab"]
    for path in paths:
        assert main(["diagram", model, "--out", str(path), "--set", "mu=2", "--json"]) == 0
        assert json.loads(capsys.readouterr().out) == {"files": [str(path)]}
    assert (
        paths[0].read_bytes().startswith(start) and paths[0].read_bytes() == paths[1].read_bytes()
    )
    assert main(["diagram", model, "--out", str(tmp_path / "a.jpg")]) == 2
    assert "a diagram's name must end in" in capsys.readouterr().err


@pytest.mark.slow
def test_every_process_draws_the_same(tmp_path, monkeypatch):
    model = written(tmp_path, plausible_model(3))
    for seed in "12":
        monkeypatch.setenv("PYTHONHASHSEED", seed)
        words = ["-m", "regenerate", "diagram", model, "--out", tmp_path / f"{seed}.tex"]
        subprocess.run([sys.executable, *words], check=True, cwd=ROOT)
    assert (tmp_path / "1.tex").read_bytes() == (tmp_path / "2.tex").read_bytes()


def test_a_model_with_no_exact_solution_is_drawn_without_marks():
    document = standby()
    document["clocks"] = {"g": "weibull(2, 1)", "h": "weibull(3, 1)"}
    document["transitions"] |= {
        "S1": {"S0": "g(t)", "S2": "lambda"},
        "S2": {"S3": "g(t)", "S1": "h(t)"},
        "S3": {"S0": "h(t)", "S2": "lambda"},
    }
    with pytest.raises(regenerate.RegenerateError):
        regenerate.derive(regenerate.load(document))
    assert not assert_clean(document).has_marks


@needs_tex
def test_a_condition_stays_text(tmp_path):
    text = r"$\x{ %&#_^ $é"
    model = written(tmp_path, standby(S0={"condition": text}))
    assert main(["diagram", model, "--out", str(tmp_path / "states.tex")]) == 0
    body = r"\begin{figure}\input{states}\caption{States.}\end{figure}"
    head = r"\documentclass{article}\usepackage[T1]{fontenc}\usepackage{lmodern,amsmath,tikz}"
    assert faults(tmp_path, rf"{head}\begin{{document}}{body}\end{{document}}") == []
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        assert rb"\x{" in picture(drawn(model), ".svg").data


@cache
def crowded_blocks():
    """Tables of every length and some figures, with too little text between them."""
    axis = Scale([prose("Rate, $x$")], 0, 1, [(0, "0"), (1, "1")], is_log=False)
    panel = Panel(axis, axis, [Curve((), [(0, 0), (1, 1)], [])])
    diagram = drawn(standby(S0={"at": [1, 1]}, S2={"at": [1, 11]}))
    blocks = []
    for k, count in enumerate([3, 24, 25, 12, 70, 20, 9, 22, 35, 26, 26, 25]):
        rows = [[prose(f"${row}$"), prose("text")] for row in range(count)]
        blocks += [Heading(prose(f"Part {k}")), paragraph("Some words. " * 20)]
        blocks += [Table(prose(f"Listing{k}."), [prose("A"), prose("B")], rows)]
        blocks += [diagram] * (k == 3) + [Figure(prose("Plots."), [panel] * 3)] * (k in (2, 11))
    return blocks


@needs_tex
@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not installed")
@pytest.mark.parametrize("host", ["", "article", pytest.param("IEEEtran", marks=pytest.mark.slow)])
def test_floats_keep_their_order_and_stay_in_the_report(tmp_path, host):
    tex = latex(Document("report", "m", "Title", crowded_blocks(), is_fragment=bool(host)))
    assert r"\begin{table}" in tex and r"\begin{longtable}" in tex and r"\begin{figure}" in tex
    if host:
        require_class(host)
        head = rf"\documentclass[11pt,onecolumn]{{{host}}}{PACKAGES}"
        tex = rf"{head}\begin{{document}}Before.\par {tex} Afterwards.\end{{document}}"
    assert faults(tmp_path, tex) == []
    command = ["pdftotext", "-layout", tmp_path / "main.pdf", "-"]
    text = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    found = [text.lower().replace(" ", "").index(f"listing{k}.") for k in range(12)]
    assert all(a < b for a, b in pairwise(found))
    assert not re.search(r"Afterwards.*(Listing|Plots)", text, re.S | re.I)
