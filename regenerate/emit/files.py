"""The files that are built from a model."""

from pathlib import Path

from regenerate.derive.working import Working
from regenerate.emit.module import measures_py
from regenerate.emit.report.tex import report_tex
from regenerate.progress import Progress, quietly


def folder_name(model_name: str) -> str:
    return model_name.replace("-", "_")


def render_files(
    working: Working,
    out: Path,
    *,
    fragment: bool = False,
    full: bool = False,
    progress: Progress = quietly,
) -> dict[Path, str]:
    folder = out / folder_name(working.model.name)
    return {
        folder / "report.tex": report_tex(working, fragment=fragment, full=full, progress=progress),
        folder / "measures.py": measures_py(working),
    }
