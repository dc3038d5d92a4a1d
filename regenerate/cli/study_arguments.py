"""The options of the commands for numerical studies."""

import argparse
import re
from collections.abc import Sequence
from pathlib import Path

STUDIES = {
    "sensitivity": "rank the parameters by their effect on each measure",
    "sweep": "tabulate or plot measures over one or two parameters, or over time",
    "break-even": "find where a measure crosses a level",
    "optimize": "find the best parameters within bounds",
    "compare": "set several models, or one under several laws, side by side",
}
ALIASES = {"optimise": "optimize", "breakeven": "break-even"}

_VALUES = '1,2,5 or 1..5 (11 points), or "1..5 step 0.5", or "1..100 points 20 log"'


def setting(text: str) -> tuple[str, str]:
    name, sign, value = text.partition("=")
    if not (sign and name.strip()):
        raise argparse.ArgumentTypeError(f"write NAME=VALUE, not `{text}`")
    if re.search(r",\s*\w+\s*=", value):
        raise argparse.ArgumentTypeError(f"`{text}` has several names; repeat the option for each")
    return name, value


def with_signs_joined(words: Sequence[str]) -> list[str]:
    """argparse would take the value in `--level -1e3` for an option."""
    joined: list[str] = []
    for word in words:
        if joined[-1:] in (["--level"], ["--within"]) and re.match(r"-[\d.]", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def _over(command: argparse.ArgumentParser, metavar: str, purpose: str) -> None:
    command.add_argument(
        "--over", type=setting, action="append", default=[], metavar=metavar, help=purpose
    )


def _names(command: argparse.ArgumentParser, kind: str) -> None:
    command.add_argument(
        f"--{kind}",
        action="append",
        default=[],
        metavar="NAME,...",
        help=f"the {kind}s to take (default: all)",
    )


def _grid(command: argparse.ArgumentParser) -> None:
    _names(command, "measure")
    _over(command, "NAME=VALUES", f"a parameter's values: {_VALUES}")
    command.add_argument("--time", metavar="VALUES", help="times, written as for --over")
    command.add_argument(
        "--csv",
        type=Path,
        nargs="?",
        const=Path("-"),
        metavar="FILE",
        help="write the values as CSV, to standard output if no file is named",
    )
    command.add_argument(
        "--plot", type=Path, metavar="FILE", help="write a plot: .png, .svg, .pdf or .tex"
    )
    command.add_argument(
        "--together", action="store_true", help="plot measures that have one unit on the same axes"
    )


def add_options(name: str, command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    if name == "sensitivity":
        _names(command, "measure")
        _names(command, "parameter")
    if name in ("sweep", "compare"):
        _grid(command)
    if name == "compare":
        add(
            "--case",
            action="append",
            default=[],
            metavar="NAME=VALUE;...",
            help='a column with these settings, as in "g=weibull(0.8, 2)"; may be repeated',
        )
    if name == "break-even":
        add("--measure", required=True, metavar="NAME", help="the measure")
        add("--for", required=True, dest="unknown", metavar="NAME", help="the parameter to find")
        add("--level", metavar="VALUE", help="a number or an expression (default: 0)")
        add("--within", metavar="LOW..HIGH", help="where to look (default: very widely)")
        _over(command, "NAME=VALUES", "solve at each of these values of another parameter")
    if name == "optimize":
        goal = command.add_mutually_exclusive_group(required=True)
        goal.add_argument("--maximize", "--maximise", metavar="MEASURE")
        goal.add_argument("--minimize", "--minimise", metavar="MEASURE")
        _over(command, "NAME=LOW..HIGH", "a parameter and its bounds; may be repeated")
        add(
            "--subject-to",
            action="append",
            default=[],
            metavar="CONSTRAINT",
            help='such as "availability >= 0.99", in quotes; may be repeated',
        )
        add("--seed", metavar="N", help="of the random numbers (default: 0)")
