"""The files that are built from a model."""

from collections.abc import Sequence
from pathlib import Path

from regenerate.output.formats.choice import written
from regenerate.output.module.measures import measures_py
from regenerate.output.report.contents import report
from regenerate.progress import Progress, quietly
from regenerate.symbolic.derivation import WholeDerivation


def folder_name(model_name: str) -> str:
    return model_name.replace("-", "_")


def render_files(
    derivation: WholeDerivation,
    out: Path,
    formats: Sequence[str] = ("tex",),
    *,
    fragment: bool = False,
    full: bool = False,
    progress: Progress = quietly,
) -> dict[Path, str | bytes]:
    folder = out / folder_name(derivation.model.name)
    document = report(derivation, fragment=fragment, full=full, progress=progress)
    files = {folder / f"report.{name}": written(document, name) for name in formats}
    return files | {folder / "measures.py": measures_py(derivation)}
