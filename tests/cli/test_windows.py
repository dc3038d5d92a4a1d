"""What Windows does otherwise: the encoding of pipes, closed pipes, and wildcards."""

import errno
import io
import json
import os
import shutil
import subprocess
import sys

import pytest

from regenerate.cli.main import main
from regenerate.output.plain_text import in_encoding
from tests.support.examples import ROOT, path_of, reference

STANDBY = str(path_of("cold-standby"))


@pytest.fixture
def piped(monkeypatch):
    def piped(encoding, *arguments):
        streams = [io.TextIOWrapper(io.BytesIO(), encoding, write_through=True) for _ in range(2)]
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", streams[0])
            patch.setattr(sys, "stderr", streams[1])
            status = main(arguments)
        return status, *(stream.buffer.getvalue().decode(encoding) for stream in streams)

    return piped


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
def test_check_spells_out_what_a_pipe_cannot_hold(encoding, piped, tmp_path):
    path = tmp_path / "c.yaml"
    claims = {"slip": "mtsf = (mu_0 + mu_2)/p_12"}
    path.write_text(json.dumps({"format": 1, "model": STANDBY, "claims": claims}))
    status, out, _ = piped(encoding, "check", str(path))
    assert status == 1
    assert "= (mu_0 + [[mu_2]])/p_12" in out
    assert "= (mu_0 + [[mu_1]])/p_12" in out
    assert "\\u" not in out


def test_errors_are_spelled_out_too(piped):
    assert "lambda_9.yaml" in piped("cp1252", "derive", "λ₉.yaml")[2]


def test_columns_stay_in_line_when_a_cell_is_spelled_out(piped, tmp_path):
    models = [shutil.copy(STANDBY, tmp_path / f"{name}.yaml") for name in ("λλλλλλλλλλλλλλ", "z")]
    head, row = piped("cp1252", "compare", *map(str, models))[1].splitlines()[:2]
    assert head.index("z") == row.rindex("5200")


@pytest.mark.parametrize(
    ("text", "spelled"),
    [
        ("p₁₅⁽⁴⁾ = λμ₀", "p_15^(4) = lambda mu_0"),
        ("p₁₀p₂₁ − x²y", "p_10 p_21 - x^2 y"),
        ("p₁,₁₂", "p_(1,12)"),
        ("p₂⟦₀⟧", "p_2[[0]]"),
        ("10⁻⁶ ≤ 2α", "10^(-6) <= 2 alpha"),
        ("Müller, 5 × 3", "Müller, 5 × 3"),
        ("Erdős 中", "Erdos [U+4E2D]"),
    ],
)
def test_spelling_keeps_the_meaning(text, spelled):
    assert in_encoding(text, "cp1252") == spelled
    assert in_encoding(text, "utf-8") == text


@pytest.mark.parametrize(
    "path", sorted(ROOT.glob("generated/*/errata.md")), ids=lambda p: p.parts[-2]
)
def test_every_sign_of_the_errata_has_a_spelling(path):
    assert "[U+" not in in_encoding(path.read_text("utf-8"), "ascii")


@pytest.mark.parametrize("arguments", [["examples"], ["--version"]])
@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_closed_pipe_ends_it_quietly(arguments, unbuffered):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(
        [sys.executable, "-m", "regenerate", *arguments],
        env=os.environ | {"PYTHONUNBUFFERED": unbuffered},
        cwd=ROOT,
        stdout=writer,
        stderr=subprocess.PIPE,
        check=False,
    )
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def test_windows_calls_a_closed_pipe_an_invalid_argument(capsys, tmp_path, monkeypatch):
    class Closed(io.TextIOWrapper):
        def write(self, text):
            raise OSError(errno.EINVAL, "Invalid argument")

    with Closed((tmp_path / "pipe").open("wb")) as pipe, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", pipe)
        assert main(["evaluate", STANDBY]) == 141
    assert capsys.readouterr().err == ""


@pytest.fixture
def pumps(tmp_path):
    (tmp_path / "[old]").mkdir()
    for name in ("pump-2", "pump-1"):
        shutil.copy(path_of(name), tmp_path / "[old]")
    (tmp_path / "[old]" / "~$pump-1.yaml").write_text("Office's mark of an open file")


@pytest.mark.usefixtures("pumps")
def test_wildcards_are_expanded(run):
    status, out, _ = run("compare", "[old]/*.yaml", "--measure", "mtsf", "--json")
    expected = [reference(name)["mtsf"] for name in ("pump-1", "pump-2")]
    assert (status, json.loads(out)["measures"]["mtsf"]) == (0, pytest.approx(expected))
    out = run("evaluate", "*/p???-2.yaml", "--json")[1]
    assert json.loads(out)["measures"]["mtsf"] == pytest.approx(expected[1])


@pytest.mark.usefixtures("pumps")
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["derive", "*/*.yaml"], "matches 2 files"),
        (["check", "*.claims.yaml"], "no file matches *.claims.yaml"),
        (["new", "plant", "--from", "*.xlsx"], "no file matches *.xlsx"),
    ],
)
def test_a_wildcard_with_no_match_or_too_many_is_refused(run, arguments, message):
    status, _, err = run(*arguments)
    assert status == 2
    assert message in err
