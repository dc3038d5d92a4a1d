"""A document compiled by pdflatex, in a folder of its own."""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from regenerate.errors import RegenerateError
from regenerate.output.document import Document
from regenerate.output.formats.latex import latex
from regenerate.output.writing import BANNER

MOST_SECONDS = 600

_INSTALL = """\
  Debian, Ubuntu: apt install texlive-latex-recommended texlive-pictures \
texlive-fonts-recommended lmodern
  Windows: MiKTeX or TeX Live.  macOS: MacTeX.
The formats html and docx need no TeX, and Overleaf compiles the format tex."""


def compiler() -> str:
    if found := shutil.which("pdflatex"):
        return found
    raise RegenerateError(
        f"a PDF needs pdflatex, which is not on the PATH. Install TeX:\n{_INSTALL}"
    )


def _failure(output: str) -> RegenerateError:
    if lacking := re.search(r"File `(\S+)' not found|Font \S+=(\S+).* not loadable", output):
        return RegenerateError(f"TeX lacks {lacking[1] or lacking[2]}. Install it:\n{_INSTALL}")
    cause = next(iter(re.findall(r"^! ?(.*)", output, re.MULTILINE)), "it gave no reason")
    return RegenerateError(f"pdflatex failed: {cause.strip()}\n`--format tex` writes its source.")


def pdf_file(document: Document) -> bytes:
    # With no date or identifier, the same report has the same bytes.
    marks = rf"\pdfinfoomitdate=1 \pdftrailerid{{}}\pdfinfo{{/Creator ({BANNER})}}"
    command = [compiler(), "-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error"]
    with tempfile.TemporaryDirectory() as name:
        source = Path(name) / "document.tex"
        source.write_text(f"{marks}\n{latex(document)}", encoding="ascii")
        try:
            done = subprocess.run(
                [*command, source.name],
                cwd=name,
                env=os.environ | {"max_print_line": "1000"},
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=MOST_SECONDS,
                check=False,
            )
        except (OSError, subprocess.TimeoutExpired) as error:
            raise RegenerateError(f"pdflatex did not finish: {error}") from None
        if done.returncode or not source.with_suffix(".pdf").exists():
            raise _failure(done.stdout.decode(errors="replace"))
        return source.with_suffix(".pdf").read_bytes()
