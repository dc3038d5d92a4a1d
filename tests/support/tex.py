"""Compiling what we write."""

import os
import re
import shutil
import subprocess

import pytest

from regenerate.output.formats.latex import latex
from regenerate.output.report.contents import report

needs_tex = pytest.mark.skipif(
    not shutil.which("pdflatex") and not os.environ.get("CI"), reason="pdflatex is not installed"
)


def require_class(name):
    found = subprocess.run(["kpsewhich", f"{name}.cls"], capture_output=True, check=False).stdout
    if not found and not os.environ.get("CI"):
        pytest.skip(f"TeX lacks {name}.cls")


def tex_of(derivation, *, fragment=False, full=False):
    return latex(report(derivation._whole, fragment=fragment, full=full))


def faults(folder, tex):
    """What one run of pdflatex complains of."""
    (folder / "main.tex").write_text(tex, encoding="ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "main.tex"]
    subprocess.run(command, cwd=folder, capture_output=True, check=False, timeout=120)
    log = (folder / "main.log").read_text(errors="replace")
    found = re.findall(r"^(?:!|Overfull|Missing character|.*Warning).*", log, re.M)
    return found if (folder / "main.pdf").exists() else [*found, "no PDF"]


def page_count(folder):
    """Of what `faults` compiled."""
    return int(re.search(r"\((\d+) pages", (folder / "main.log").read_text(errors="replace"))[1])
