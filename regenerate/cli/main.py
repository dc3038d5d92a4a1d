"""The arguments. Nothing slow is imported until a command runs."""

import argparse
import gc
import io
import os
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path

from regenerate.cli.study_arguments import ALIASES, STUDIES, add_options, setting, with_signs_joined
from regenerate.errors import RegenerateError

_DESCRIPTION = """\
Closed forms, a LaTeX appendix and a Python module from a reliability model's transition table,
and a check of what a paper prints about it.

With no command, in a folder that holds derivations/, rebuilds generated/ from the models there."""

_START = """\
To start, save this as unit.yaml and run `regenerate derive unit.yaml`:

  format: 1
  parameters: {lambda: 0.01, eta: 0.5}
  clocks: {g: exponential(eta)}
  states: {S0: up, S1: up, S2: failed}
  transitions:
    S0: {S1: lambda}
    S1: {S0: g(t), S2: lambda}
    S2: {S1: g(t)}

Exit status: 0 fine, 1 a claim is wrong or undecided, or generated/ is stale, 2 bad input."""

_COMMANDS = {
    "derive": "print the closed forms and their values",
    "evaluate": "print the values only, also for a model too large to derive",
    "simulate": "check the values against an event-by-event simulation",
    "build": "write the LaTeX report and the Python module",
    "check": "judge the formulas and numbers that a paper prints",
    **STUDIES,
}


def _times(text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"write times as in 10,100, not `{text}`") from None


def _count(text: str) -> int:
    try:
        return int(text) if text.isdecimal() or not float(text).is_integer() else int(float(text))
    except ValueError:
        raise argparse.ArgumentTypeError(f"write a whole number, not `{text}`") from None


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="regenerate",
        description=_DESCRIPTION,
        epilog=_START,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="store_true", help="show the version")
    parser.add_argument(
        "--check", action="store_true", help="only compare generated/ with the models"
    )
    parser.add_argument("--json", action="store_true", help="print JSON alone")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name, purpose in _COMMANDS.items():
        aliases = [alias for alias, meant in ALIASES.items() if meant == name]
        command = commands.add_parser(
            name, aliases=aliases, help=purpose, description=purpose, allow_abbrev=False
        )
        command.set_defaults(command=name)
        if name == "check":
            command.add_argument(
                "claims", type=Path, metavar="CLAIMS", help="a claims file, in YAML"
            )
            command.add_argument(
                "--out",
                type=Path,
                metavar="DIR",
                help="also write errata.tex and errata.md, into the model's own folder in here",
            )
        elif name == "compare":
            command.add_argument("model", type=Path, nargs="+", metavar="MODEL", help="model files")
        else:
            command.add_argument("model", type=Path, metavar="MODEL", help="a model file, in YAML")
        command.add_argument(
            "--set",
            type=setting,
            action="append",
            default=[],
            metavar="NAME=VALUE",
            help="change a parameter's value or a clock's law; may be repeated",
        )
        command.add_argument(
            "--json", action="store_true", default=argparse.SUPPRESS, help="print JSON alone"
        )
        add_options(name, command)
        if name == "evaluate":
            command.add_argument(
                "--time",
                type=_times,
                action="extend",
                metavar="T1,T2,...",
                help="also give reliability R(t) and point availability A(t) at these times",
            )
        if name == "simulate":
            command.add_argument(
                "--events",
                type=_count,
                metavar="N",
                help="moves to simulate for the long run, and for each mean time (default: 1e6)",
            )
            command.add_argument(
                "--seed",
                type=_count,
                default=0,
                metavar="N",
                help="of the random numbers (default: 0)",
            )
        if name in ("derive", "build"):
            command.add_argument(
                "--full", action="store_true", help="do not cut a large model's long lists short"
            )
        if name == "build":
            command.add_argument(
                "--out",
                type=Path,
                default=Path("generated"),
                metavar="DIR",
                help="the model's own folder goes in here (default: generated)",
            )
            command.add_argument(
                "--fragment",
                action="store_true",
                help=r"write a report without preamble, to \input",
            )
    return parser


def _run(parser: argparse.ArgumentParser, arguments: argparse.Namespace) -> int:
    if arguments.version:
        from importlib.metadata import version

        print(parser.prog, version("regenerate"))
        return 0
    if arguments.command:
        if arguments.check:
            parser.error("--check takes no command")
        if arguments.command == "check":
            from regenerate.cli.checking import check

            return check(arguments)
        if arguments.command in STUDIES:
            from regenerate.cli.studies import COMMANDS
        else:
            from regenerate.cli.commands import COMMANDS

        COMMANDS[arguments.command](arguments)
        return 0
    if not Path("derivations").is_dir():
        if arguments.check or arguments.json:
            raise RegenerateError("there is no derivations/ in this folder")
        parser.print_help()
        return 0
    from regenerate.cli.project import rebuild

    return rebuild(Path(), check=arguments.check, as_json=arguments.json)


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    parser = _parser()
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda text, *_: print(f"warning: {text}", file=sys.stderr)
            words = with_signs_joined(sys.argv[1:] if argv is None else argv)
            status = _run(parser, parser.parse_args(words))
        sys.stdout.flush()
    except RegenerateError as error:
        print(error, file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Keep Python from flushing again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return status


def program() -> int:
    """`main` in a process of its own, where the collector would take a quarter of a short run."""
    gc.set_threshold(100_000)
    status = main()
    gc.freeze()
    return status
