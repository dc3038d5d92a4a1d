"""Claims files, the command, and the errata that it writes."""

import json
import shutil

import pytest

import regenerate
from regenerate.cli.main import main
from tests.support.claims import PAPERS
from tests.support.examples import ROOT, path_of
from tests.support.tex import faults, needs_tex

HEAD = "format: 1\nmodel: cold-standby.yaml\n"
CLAIMS = r"""
claims:
  good: p_{01} = 1
  slip:
    where: section 2
    says: p_{12} = 1 + g^*(\lambda)
  unread: p_{10} = \oops
  table: {of: MTSF, rows: {eta: [0.3, 0.5]}, values: [3200, 5300], at: {lambda: 0.01}}
"""


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "derivations").mkdir()
    shutil.copy(path_of("cold-standby"), tmp_path / "derivations")

    def write(text, name="cold-standby", encoding="utf-8"):
        path = tmp_path / "derivations" / f"{name}.claims.yaml"
        path.write_text(text, encoding=encoding)
        return str(path)

    return write


def test_json_and_exit_status(write, capsys):
    assert main(["check", write(HEAD + CLAIMS), "--json"]) == 1
    found = json.loads(capsys.readouterr().out)
    good, slip, unread, table = found["claims"]
    assert found["counts"] == {"holds": 1, "close": 0, "wrong": 2, "undecided": 1}
    assert (good["id"], good["suggestion"], good["proof"]) == ("good", None, "exact")
    assert (slip["verdict"], slip["where"]) == ("wrong", "section 2")
    assert slip["suggestion"] == r"p_{12} = 1 - g^*(\lambda)"
    assert slip["point"]["right"] == pytest.approx(0.01 / 0.51)
    assert unread["column"] == 10
    assert table["cells"] == [
        {"row": 2, "column": 1, "printed": "5300", "right": "5200", "verdict": "wrong"}
    ]
    close = write(HEAD + "claims: {near: MTSF = 5201}")
    assert main(["check", close]) == 0
    assert main(["check", close, "--set", "lambda=0.1", "--set", "eta=1"]) == 1


def test_the_terminal_marks_the_change(write, capsys):
    main(["check", write(HEAD + CLAIMS, encoding="utf-16")])
    out = capsys.readouterr().out
    assert "wrong: slip (section 2)\n  printed      p₁₂ = 1 ⟦+⟧ g*(λ)\n" in out
    assert "  should read  p₁₂ = 1 ⟦−⟧ g*(λ)\n" in out
    assert out.endswith("Of 4 claims, 1 holds, 2 are wrong and 1 is undecided.\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("model: cold-standby.yaml\nclaims: {a: 1 = 1}", "starts with `format: 1`"),
        ("format: 2\nmodel: m.yaml\nclaims: {a: 1 = 1}", "reads format 1, not `2`"),
        ("format: 1\nclaims: {a: 1 = 1}", "has no `model`"),
        ("format: 1\nmodel: gone.yaml\nclaims: {a: 1 = 1}", "gone.yaml: No such file"),
        (HEAD, "has no `claims`"),
        (HEAD + "claim: {a: 1 = 1}", ":3: unknown key `claim`; did you mean `claims`?"),
        (HEAD + "claims:\n  a: 1 = 1\n  a: 2 = 2", ":5: `a` is given twice"),
        (HEAD + "claims:\n  a: {of: MTSF}", ":4: claim a: it needs just one of"),
        (HEAD + "claims:\n  a: {value: 1}", "`of` must say"),
        (HEAD + "claims:\n  a: {says: 1 = 1, fit: [eta]}", "`fit` does not go with `says`"),
        (HEAD + "claims:\n  a: {says: 1 = 1, case: special}", "unknown case `special`"),
        (HEAD + "claims:\n  a: {of: A, rows: {eta: [1, 2]}, values: [1]}", "has 1 rows"),
        (HEAD + "claims:\n  a: {of: A, rows: {eta: [1]}, values: [[0,5]]}", "with a point"),
        (HEAD + "claims:\n  a: {of: A, value: 1, using: b}", "unknown earlier table"),
        (HEAD + "claims:\n  a: {says: p_{01} = 1}", "in single quotes"),
        (HEAD + 'claims:\n  a: "\\mu_0 = 1"', "in single quotes"),
        (HEAD + 'claims:\n  a: "\\frac{1}{1} = 1"', "use single quotes"),
        (HEAD + "define: {N + 1: x}\nclaims: {a: 1 = 1}", "`N + 1` is not a name"),
        (HEAD + "notation: {functions: {Z: uptime}}\nclaims: {a: 1 = 1}", "unknown measure"),
        (path_of("cold-standby").read_text(), "this is a model"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(write, capsys, text, message):
    assert main(["check", write(text)]) == 2
    captured = capsys.readouterr()
    assert message in captured.err
    assert not captured.out


def test_the_bare_command_builds_errata_and_does_not_fail_for_them(write, tmp_path, capsys):
    claims = write(HEAD + CLAIMS)
    second = write(HEAD + "claims: {a: p_01 = 1}", "referee")
    assert main([]) == main(["--check"]) == 0
    folder = tmp_path / "generated" / "cold_standby"
    assert "p₁₂ = 1 ⟦−⟧ g*(λ)" in (folder / "errata.md").read_text(encoding="utf-8")
    assert r"1 \rgsign{-} g^{*}" in (folder / "errata.tex").read_text()
    assert (folder / "errata-referee.md").exists()
    write(HEAD + CLAIMS.replace("5300", "5200"))
    assert main(["--check"]) == 1
    assert main([]) == 0
    for path in (claims, second):
        (tmp_path / path).unlink()
    assert main(["--check"]) == 1
    assert "errata.md has no model or claims" in capsys.readouterr().err


@needs_tex
def test_a_users_text_stays_text(tmp_path):
    attack = r"\input{/etc/passwd} $ % & # <script> [x](y) Müller"
    claims = {
        attack: {"where": attack, "note": attack, "says": attack + " = 1"},
        "text": r"\text{a\input b} = p_{\input{x}}^{\def} + \mathrm{q\catcode}",
        "script": r"p_{12} = 1 + g^*(\lambda) \label{\input} \tag{\x}",
        "value": {"of": "MTSF", "value": attack},
        "label": {"of": "MTSF", "rows": {"eta": [1, 2, 3, r"\input"]}, "values": [1, 2, 3, 4]},
        "long": "MTSF = " + " + ".join([r"\frac{p_{10}}{\mu_1}"] * 40),
    }
    document = {"model": path_of("cold-standby"), "claims": claims, "notes": [attack, "# `\\x`"]}
    regenerate.check(document | {"omitted": {attack: attack}}, out=tmp_path)
    tex, markdown = (tmp_path / "cold_standby" / f"errata.{kind}" for kind in ("tex", "md"))
    assert not any(command in tex.read_text() for command in (r"\input", r"\catcode", r"\x"))
    prose = [line for line in markdown.read_text(encoding="utf-8").splitlines() if line[:4].strip()]
    assert not any(mark in line for line in prose for mark in (" <script>", " [x]"))
    assert faults(tmp_path, tex.read_text()) == []


@needs_tex
@pytest.mark.parametrize("name", PAPERS)
def test_the_errata_compile(name, tmp_path):
    tex = ROOT / "generated" / name.replace("-", "_") / "errata.tex"
    assert faults(tmp_path, tex.read_text()) == []
