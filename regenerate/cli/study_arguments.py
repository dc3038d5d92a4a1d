"""The options of the commands for numerical studies."""

import re
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Sequence
from functools import partial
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


def _setting(text: str) -> tuple[str, str]:
    name, sign, value = text.partition("=")
    if not (sign and name.strip()):
        raise ArgumentTypeError(f"write NAME=VALUE, not `{text}`")
    if re.search(r",\s*\w+\s*=", value):
        raise ArgumentTypeError(f"`{text}` has several names; repeat the option for each")
    return name, value


def with_signs_joined(words: Sequence[str]) -> list[str]:
    """Join `--level -1e3` into one word, or argparse would take the value for an option."""
    joined: list[str] = []
    for word in words:
        if joined[-1:] in (["--level"], ["--within"]) and re.match(r"-[\d.]", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def add_settings(command: ArgumentParser, flag: str, value: str, purpose: str) -> None:
    """An option that takes NAME=`value`, and may be repeated."""
    command.add_argument(
        flag, type=_setting, action="append", default=[], metavar=f"NAME={value}", help=purpose
    )


def add_study_options(name: str, command: ArgumentParser) -> None:
    add = command.add_argument
    add_list = partial(add, action="append", default=[])
    if name in ("sensitivity", "sweep", "compare"):
        add_list("--measure", metavar="NAME,...", help="the measures to take (default: all)")
    if name == "sensitivity":
        add_list("--parameter", metavar="NAME,...", help="the parameters to take (default: all)")
    if name in ("sweep", "compare"):
        add_settings(command, "--over", "VALUES", f"a parameter's values: {_VALUES}")
        add("--time", metavar="VALUES", help="times, written as for --over")
        purpose = "write the values as CSV, to standard output if no file is named"
        add("--csv", type=Path, nargs="?", const=Path("-"), metavar="FILE", help=purpose)
        add("--plot", type=Path, metavar="FILE", help="write a plot: .png, .svg, .pdf or .tex")
        purpose = "plot measures that have one unit on the same axes"
        add("--together", action="store_true", help=purpose)
    if name == "compare":
        purpose = 'a column with these settings, as in "g=weibull(0.8, 2)"; may be repeated'
        add_list("--case", metavar="NAME=VALUE;...", help=purpose)
    if name == "break-even":
        add("--measure", required=True, metavar="NAME", help="the measure")
        add("--for", required=True, dest="unknown", metavar="NAME", help="the parameter to find")
        add("--level", metavar="VALUE", help="a number or an expression (default: 0)")
        add("--within", metavar="LOW..HIGH", help="where to look (default: very widely)")
        purpose = "solve at each of these values of another parameter"
        add_settings(command, "--over", "VALUES", purpose)
    if name == "optimize":
        goal = command.add_mutually_exclusive_group(required=True)
        goal.add_argument("--maximize", "--maximise", metavar="MEASURE")
        goal.add_argument("--minimize", "--minimise", metavar="MEASURE")
        add_settings(command, "--over", "LOW..HIGH", "a parameter and its bounds; may be repeated")
        purpose = 'such as "availability >= 0.99", in quotes; may be repeated'
        add_list("--subject-to", metavar="CONSTRAINT", help=purpose)
        add("--seed", metavar="N", help="of the random numbers (default: 0)")
