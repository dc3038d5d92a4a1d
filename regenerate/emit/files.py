"""The files that are built from a model."""

from collections.abc import Sequence
from pathlib import Path

from regenerate.derive.working import Working
from regenerate.emit.formats.choice import written
from regenerate.emit.module import measures_py
from regenerate.emit.report.contents import report
from regenerate.progress import Progress, quietly


def folder_name(model_name: str) -> str:
    return model_name.replace("-", "_")


def render_files(
    working: Working,
    out: Path,
    formats: Sequence[str] = ("tex",),
    *,
    fragment: bool = False,
    full: bool = False,
    progress: Progress = quietly,
) -> dict[Path, str | bytes]:
    folder = out / folder_name(working.model.name)
    document = report(working, fragment=fragment, full=full, progress=progress)
    files = {folder / f"report.{name}": written(document, name) for name in formats}
    return files | {folder / "measures.py": measures_py(working)}
