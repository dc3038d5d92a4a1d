"""The files that are built from a claims file."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from regenerate.checking.checker import Report
from regenerate.checking.errata.contents import errata
from regenerate.checking.errata.plain import errata_md
from regenerate.output.files import folder_name
from regenerate.output.formats.choice import chosen, written

USUAL = ("tex", "md")


def errata_formats(formats: str | Iterable[str] | None) -> list[str]:
    return chosen(USUAL if formats is None else formats, "md")


def render_errata(
    report: Report, out: Path, formats: Sequence[str] = USUAL, stem: str = "errata"
) -> dict[Path, str | bytes]:
    folder, document = out / folder_name(report.paper.model.name), errata(report)
    return {
        folder / f"{stem}.{name}": errata_md(report) if name == "md" else written(document, name)
        for name in formats
    }
