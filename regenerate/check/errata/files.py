"""The files that are built from a claims file."""

from pathlib import Path

from regenerate.check.checker import Report
from regenerate.check.errata.plain import errata_md
from regenerate.check.errata.tex import errata_tex
from regenerate.emit.files import folder_name


def render_errata(report: Report, out: Path, stem: str = "errata") -> dict[Path, str]:
    folder = out / folder_name(report.paper.model.name)
    return {folder / f"{stem}.tex": errata_tex(report), folder / f"{stem}.md": errata_md(report)}
