"""A build writes all its files or none, and costs the user no file."""

import errno
from pathlib import Path

import docx
import pytest

import regenerate
from regenerate.output.writing import write_files
from tests.support.examples import path_of

STANDBY = str(path_of("cold-standby"))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("spare_others", [False, True])
@pytest.mark.parametrize("error", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left")])
@pytest.mark.parametrize("count", range(3))
@pytest.mark.parametrize("step", ["write_bytes", "replace"])
def test_a_stop_at_any_step_leaves_the_earlier_files(
    step, count, error, spare_others, tmp_path, monkeypatch
):
    for name in ("a", "c", "notes"):
        (tmp_path / name).write_text(f"old {name}")
    before, real, calls = contents(tmp_path), getattr(Path, step), iter(range(99))

    def failing(*arguments):
        if next(calls) == count:
            raise error
        return real(*arguments)

    monkeypatch.setattr(Path, step, failing)
    with pytest.raises(regenerate.RegenerateError if error.args else KeyboardInterrupt):
        write_files({tmp_path / name: "new" for name in "abc"}, spare_others=spare_others)
    assert contents(tmp_path) == before


def test_a_file_of_the_users_in_the_way_is_kept(run, tmp_path):
    folder = tmp_path / "generated" / "cold_standby"
    folder.mkdir(parents=True)
    (folder / "notes.txt").write_text("notes")
    for number in (1, 2):
        (folder / "report.tex").write_text(f"mine {number}")
        status, _, err = run("build", STANDBY)
        assert (status, err.split()[-1][-17:]) == (0, f"report.kept-{number}.tex")
    assert run("build", STANDBY)[::2] == (0, "")
    found = contents(folder)
    assert b"\\documentclass" in found.pop("report.tex")
    del found["measures.py"]
    assert found == {
        "notes.txt": b"notes",
        "report.kept-1.tex": b"mine 1",
        "report.kept-2.tex": b"mine 2",
    }


def test_work_done_in_word_is_kept(tmp_path):
    path = regenerate.build(STANDBY, tmp_path, format="docx")[0]
    edited = docx.Document(path)
    edited.add_paragraph("My conclusions")
    edited.save(path)
    with pytest.warns(UserWarning, match="kept as"):
        regenerate.build(STANDBY, tmp_path, format="docx")
    assert docx.Document(path.with_stem("report.kept-1")).paragraphs[-1].text == "My conclusions"


@pytest.mark.parametrize("spare_others", [False, True])
def test_a_file_that_is_open_in_word_leaves_nothing_behind(spare_others, tmp_path, monkeypatch):
    """Windows neither replaces an open file nor deletes it, under any of its names."""
    for name in ("a", "open"):
        (tmp_path / name).write_text(f"old {name}")
    before = contents(tmp_path)

    def guarded(real):
        def step(*paths):
            if paths[-1].exists() and paths[-1].samefile(tmp_path / "open"):
                raise PermissionError(errno.EACCES, "Access is denied")
            return real(*paths)

        return step

    for step in ("replace", "unlink"):
        monkeypatch.setattr(Path, step, guarded(getattr(Path, step)))
    with pytest.raises(regenerate.RegenerateError, match="open in another program"):
        write_files({tmp_path / name: "new" for name in ("a", "open")}, spare_others=spare_others)
    assert contents(tmp_path) == before


def test_a_folder_in_the_way_stops_the_whole_build(run, tmp_path):
    folder = tmp_path / "generated" / "cold_standby"
    (folder / "measures.py").mkdir(parents=True)
    status, _, err = run("build", STANDBY)
    assert (status, [path.name for path in folder.iterdir()]) == (2, ["measures.py"])
    assert "cannot write" in err
