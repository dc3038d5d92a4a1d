"""Progress, Ctrl-C, and output too long to read."""

import gc
import json
import os
import re
import signal
import subprocess
import sys

import pytest

import regenerate
from regenerate import progress
from regenerate.symbolic import derivation as symbolic
from tests.support.examples import ROOT, path_of, saved
from tests.support.systems import machines, priority, queue

IMPATIENT = (
    "import signal, sys; from regenerate import progress; from regenerate.cli.main import main;"
    "signal.signal(signal.SIGINT, signal.default_int_handler);"
    "progress.PATIENCE = 0; sys.exit(main())"
)


def test_progress_goes_to_standard_error_and_only_when_it_is_slow(run, monkeypatch, tmp_path):
    path = saved(queue(3).model(), tmp_path)
    monkeypatch.setattr(progress, "PATIENCE", 1e9)
    _, quiet, err = run("derive", path, "--json")
    assert not err
    monkeypatch.setattr(progress, "PATIENCE", 0)
    _, out, err = run("derive", path, "--json")
    assert out == quiet
    assert "eliminating states 50%" in err.splitlines()


@pytest.mark.skipif(os.name != "posix", reason="it sends a signal")
def test_ctrl_c_stops_a_build_cleanly(tmp_path):
    command = [sys.executable, "-c", IMPATIENT, "build", saved(queue(5).model(), tmp_path)]
    with subprocess.Popen(
        [*command, "--out", tmp_path / "out"], cwd=ROOT, stderr=subprocess.PIPE, text=True
    ) as process:
        assert process.stderr.readline().endswith("%\n")
        process.send_signal(signal.SIGINT)
        lines = process.stderr.read().splitlines()
    assert process.returncode == 130
    assert [line for line in lines if not line.endswith("%")] == ["interrupted"]
    assert not (tmp_path / "out").exists()


def test_an_interrupted_derivation_can_be_asked_again(monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    expected = regenerate.derive(path_of("series-with-standby")).measures["mtsf"]
    result = regenerate.derive(path_of("series-with-standby")).measures["mtsf"]
    with monkeypatch.context() as patch:
        patch.setattr(symbolic, "take_limits", interrupt)
        with pytest.raises(KeyboardInterrupt):
            _ = result.N
    assert gc.isenabled()
    assert result == expected


def test_derive_cuts_long_lists_unless_asked_for_them_in_full(run, tmp_path):
    path = saved(priority(5).model(), tmp_path)
    short, full = run("derive", path)[1], run("derive", path, "--full")[1]
    assert "--full" in short
    assert "--full" not in full
    hidden = sum(int(n.replace(",", "")) for n in re.findall(r"\.\.\. and ([\d,]+) more", short))
    assert full.count(" = ") == short.count(" = ") + hidden


def test_build_cuts_long_lists_unless_asked_for_them_in_full(run, tmp_path):
    path, reports = saved(machines(80).model(), tmp_path), []
    for options in ([], ["--full"]):
        files = json.loads(run("build", path, "--json", *options)[1])["files"]
        reports.append((tmp_path / files[0]).read_text())
    short, full = reports
    assert "cut short" in short
    assert "cut short" not in full
    assert len(full) > 2 * len(short)
