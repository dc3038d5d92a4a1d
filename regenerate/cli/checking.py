"""The command `check`."""

import sys
from argparse import Namespace
from pathlib import Path

from regenerate.checking.checker import Report, check_claims
from regenerate.checking.errata.files import errata_formats, render_errata
from regenerate.checking.errata.plain import terminal_lines
from regenerate.checking.verdicts import CLOSE, HOLDS, UNDECIDED, WRONG
from regenerate.cli.json_output import print_json
from regenerate.output.writing import write_files
from regenerate.progress import on_standard_error

COUNTED = (HOLDS, CLOSE, WRONG, UNDECIDED)


def counts_json(report: Report) -> dict[str, int]:
    verdicts = [verdict.verdict for verdict in report.verdicts.values()]
    return {verdict: verdicts.count(verdict) for verdict in COUNTED}


def check(arguments: Namespace) -> int:
    """Run the command, and give its exit status."""
    formats = errata_formats(arguments.format)
    out = arguments.out or (arguments.format and Path("generated"))
    with on_standard_error("checking", at_once=True) as advance:
        shown = advance if sys.stderr.isatty() else lambda share: None
        report = check_claims(arguments.claims, dict(arguments.set), shown)
    files = render_errata(report, out, formats) if out else {}
    write_files(files, spare_others=True)
    counts = counts_json(report)
    if arguments.json:
        claims = [verdict.to_json() for verdict in report.verdicts.values()]
        print_json({"claims": claims, "counts": counts, "files": [str(path) for path in files]})
    else:
        print(*terminal_lines(report), *(f"wrote {path}" for path in files), sep="\n")
    return int(bool(counts[WRONG] or counts[UNDECIDED]))
