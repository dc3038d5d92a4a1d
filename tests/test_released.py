"""What each release offered still works: names, arguments, flags, JSON keys, modules and files.

`data/released/NAME.json` holds what the release NAME was seen to do, less what the other records
say already. An addition passes; a removal or a change fails. Never edit a record, or a file that
one names. To record a release, put a file for each new form of input in `data/released/files/`,
add a line to `RUNS` for each new flag or JSON key, and run

    python -m tests.test_released NAME

NAME is the release's number and commit. `derivations.zip` holds the first release's examples.

A verdict of `undecided` may become any other. The rest must stay, unless `CORRECTED` excuses them.
"""

import inspect
import json
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import warnings
from collections.abc import Mapping, Sequence
from contextlib import chdir
from functools import cache
from numbers import Integral, Real
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pytest
import sympy as sp

import regenerate

DATA = Path(__file__).resolve().parent / "data" / "released"
RELEASES = {path.stem: json.loads(path.read_bytes()) for path in sorted(DATA.glob("*.json"))}

CORRECTED = {}
"""The right verdict by (claims file, id), where a release misjudged. Give the reason with each."""

RUNS = [
    "new plant",
    "new plant --from square.csv",
    "examples",
    "examples cold-standby pump-1 --out copies",
    "derive standby.yaml",
    "derive warm-spares.yaml --full",
    "evaluate standby.yaml --time 1,10",
    "evaluate keys.yaml --set lambda_1=0 --set eta=2",
    "simulate standby.yaml --events 10000 --seed 1",
    "build standby.yaml",
    "build standby.yaml --out out --fragment --full --set eta=1",
    "build standby.yaml --format tex,pdf,docx,html",
    "check standby.claims.yaml",
    "check standby.claims.yaml --set C=1 --out out --format tex,md,pdf,docx,html",
    "sensitivity standby.yaml --measure mtsf --parameter lambda,eta",
    "sweep standby.yaml --over lambda=0.1,0.2 --over eta=1,2 --measure mtsf --csv out.csv",
    "sweep standby.yaml --time 1,2",
    "sweep standby.yaml --over eta=1..2 --plot out.svg --together",
    "compare standby.yaml list.yaml --measure mtsf",
    "compare standby.yaml --case eta=1 --time 1,2 --csv out.csv",
    "compare standby.yaml --case eta=1 --over lambda=1,2 --plot out.tex --together",
    "break-even standby.yaml --measure P --for C",
    "breakeven standby.yaml --measure P --for C --level 5 --within 1..99 --over eta=1,2",
    "optimize standby.yaml --maximize P --over eta=0.1..2 --subject-to 'eta >= 1' --seed 1",
    "optimise standby.yaml --minimize mtsf --over eta=1..2",
    "",
    "--check",
]
"""Each is run with `--json`."""


def unpack(folder):
    shutil.unpack_archive(DATA / "derivations.zip", folder)
    shutil.copytree(DATA / "files", folder, dirs_exist_ok=True)
    (folder / "derivations").mkdir()
    for name in ("standby.yaml", "standby.claims.yaml"):
        shutil.copy(folder / name, folder / "derivations")


# What is seen. Each takes a subject and the command line, in a folder that holds the frozen files.


def signature(function):
    """As in `["model", "seed=0", "*", "full=False"]`."""
    parameters = inspect.signature(function).parameters.values()
    words = []
    for p in parameters:
        if p.kind is p.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        words.append(str(p.replace(annotation=p.empty)))
    if count := sum(p.kind is p.POSITIONAL_ONLY for p in parameters):
        words.insert(count, "/")
    return words


def see_exports(_, run):
    exported = {name: getattr(regenerate, name) for name in regenerate.__all__}
    classes = {name: kind for name, kind in exported.items() if inspect.isclass(kind)}
    bases = classes | {"Exception": Exception, "ValueError": ValueError}
    return {name: signature(f) for name, f in exported.items() if name not in classes} | {
        f"class {name}" + (f"({base})" if base != name else ""): True
        for name, kind in classes.items()
        for base in bases
        if issubclass(kind, bases[base])
    }


@cache
def instances():
    model = regenerate.load("standby.yaml")
    derivation = regenerate.derive(model)
    claims = {"model": "standby.yaml", "claims": {"slip": "mu_0 = 2/lambda"}}
    return {
        "Model": model,
        "Derivation": derivation,
        "Result": derivation.measures["mtsf"],
        "Transient": regenerate.transient(model, [1]),
        "Estimate": regenerate.simulate(model, events=10_000)["availability"],
        "Sensitivity": regenerate.sensitivity(model)["mtsf"]["eta"],
        "Sweep": regenerate.sweep(model, {"eta": [1, 2]}),
        "BreakEven": regenerate.break_even(model, "P", "C"),
        "Optimum": regenerate.optimize(model, {"eta": (1, 2)}, minimize="mtsf"),
        "Verdict": regenerate.check(claims)["slip"],
    }


def kind_of(value):
    if inspect.ismethod(value):
        return signature(value)
    kinds = (type(None), sp.Basic, str, Integral, Real, np.ndarray, Mapping, Sequence)
    kinds += (regenerate.Model, object)
    return next(kind.__name__ for kind in kinds if isinstance(value, kind))


def see_attributes(name, run):
    instance = instances()[name]
    assert isinstance(instance, getattr(regenerate, name))
    return {a: kind_of(getattr(instance, a)) for a in dir(instance) if a[0] != "_"}


def see_help(command, run):
    """Commands, flags with and without a value, and how many arguments are taken."""
    status, text, _ = run(*command.split(), "--help")
    assert status == 0
    facts = []
    for line in re.findall(r"^  (-\S+(?: \S+)*)", text, re.MULTILINE):
        value = re.split(r"(?:^|, )-[\w-]+", line)[-1].strip()
        for flag in re.findall(r"(?:^|, )(-[\w-]+)", line):
            facts += [flag] * (not value or value[0] == "[") + [f"{flag} VALUE"] * bool(value)
    listed = text.partition("positional arguments:\n")[2].partition("\n\n")[0]
    for names in re.findall(r"^    (\w[\w-]*(?: \([^)]*\))?)", listed, re.MULTILINE):
        facts += [f"command {name}" for name in re.findall(r"[\w-]+", names)]
    usage = " ".join(text.partition("\n\n")[0].split())
    for k, name in enumerate(re.findall(r"^  (\w+)", listed, re.MULTILINE), 1):
        facts += [f"argument {k}"] + [f"argument {k} repeats"] * (f"[{name} ...]" in usage)
    return dict.fromkeys(facts, True)


def key_paths(value, path=""):
    yield path, type(value).__name__
    if isinstance(value, dict):
        for key, item in value.items():
            # Which symbols a formula uses is no part of the interface.
            yield from key_paths(item, f"{path}.{'*' if path == '.symbols' else key}")
    elif isinstance(value, list):
        for item in value:
            yield from key_paths(item, f"{path}[]")


def see_run(line, run):
    status, text, errors = run(*shlex.split(line), "--json")
    assert text, errors
    answer, types = json.loads(text), {}
    for path, name in key_paths(answer):
        types.setdefault(path, set()).add(name)
    return (
        {"status": status}
        | {path: "|".join(sorted(names)) for path, names in types.items() if path}
        | {f"wrote {Path(f).as_posix()}": Path(f).is_file() for f in answer.get("files", ())}
    )


def see_values(name, run):
    return regenerate.evaluate(name)


def kept_words(paths):
    """The frozen files have a word `kept…` in each text that a report should show."""
    text = " ".join(Path(p).read_text("utf-8") for p in paths if Path(p).suffix != ".py").lower()
    return {f"shows {word}": True for word in sorted(re.findall(r"\bkept[a-z]+", text))}


def see_build(name, run):
    paths = regenerate.build(name, "out")
    module = runpy.run_path(str(next(p for p in paths if Path(p).name == "measures.py")))
    functions = {
        name: signature(f)
        for name, f in module.items()
        if inspect.isfunction(f) and name[0] != "_" and f.__module__ == module["__name__"]
    }
    return functions | kept_words(paths)


def see_verdicts(name, run):
    return {id_: verdict.verdict for id_, verdict in regenerate.check(name).items()}


def see_errata(name, run):
    return kept_words(json.loads(run("check", name, "--out", "out", "--json")[1])["files"])


SEE = {
    "exports": see_exports,
    "attributes": see_attributes,
    "help": see_help,
    "run": see_run,
    "values": see_values,
    "build": see_build,
    "verdicts": see_verdicts,
    "errata": see_errata,
}


def see(topic, run):
    kind, _, subject = topic.partition(" ")
    return SEE[kind](subject, run)


# What counts as a break.


def takes_the_same_calls(then, now):
    def keeps(old, new):
        return old in (new, new.partition("=")[0])

    def placed(words):
        return [word for word in words[: [*words, "*"].index("*")] if word != "/"]

    old, new = ([word for word in words if word not in ("*", "/")] for words in (then, now))
    return (
        len(placed(then)) <= len(placed(now))
        and all(map(keeps, placed(then), placed(now)))
        and all(any(keeps(a, b) for b in new) for a in old)
        and all(word in old or "=" in word or word[0] == "*" for word in new)
        and ["/", *now].count("/") <= ["/", *then].count("/")
    )


def agrees(then, now):
    if isinstance(then, list):
        return isinstance(now, list) and takes_the_same_calls(then, now)
    if isinstance(then, float):
        return now == pytest.approx(then, rel=1e-9, abs=0)
    return now == then or then == "undecided"


def breaks(then, now):
    return {
        key: f"was {value}, is {now.get(key, 'gone')}"
        for key, value in then.items()
        if key not in now or not agrees(value, now[key])
    }


def is_slow(topic):
    kind, _, subject = topic.partition(" ")
    if kind == "run":
        return bool(re.search("--(format|plot|check)|warm-spares|optimise", subject))
    return kind in ("build", "verdicts", "errata") and not subject.startswith("standby.")


@pytest.mark.parametrize(
    ("release", "topic"),
    [
        pytest.param(release, topic, marks=[pytest.mark.slow] * is_slow(topic))
        for release, record in RELEASES.items()
        for topic in record
    ],
)
def test_what_was_released_still_holds(release, topic, run, tmp_path):
    unpack(tmp_path)
    kind, _, subject = topic.partition(" ")
    then = RELEASES[release][topic]
    if kind == "verdicts":
        then = {id_: CORRECTED.get((subject, id_), verdict) for id_, verdict in then.items()}
    assert then
    assert not breaks(then, see(topic, run))


def test_the_first_record_has_every_kind_of_topic():
    assert {topic.split()[0] for topic in RELEASES["1-1427fdc"]} == set(SEE)


@pytest.mark.parametrize(
    ("now", "is_kept"),
    [
        ("a b=1 * c=2", True),
        ("a=0 b=1 d=3 * e=4 c=2", True),
        ("a b=1 c=2", True),
        ("a b=1", False),
        ("z b=1 * c=2", False),
        ("a b=2 * c=2", False),
        ("a b * c=2", False),
        ("a * b=1 c=2", False),
        ("a / b=1 * c=2", False),
        ("a d=3 b=1 * c=2", False),
        ("a b=1 * c=2 d", False),
    ],
)
def test_a_signature_may_only_grow(now, is_kept):
    assert agrees(["a", "b=1", "*", "c=2"], now.split()) is is_kept


# Recording a release.


def run_apart(*words):
    """As the fixture `run`, with the copy of the package that was imported here."""
    where = {"PYTHONPATH": str(Path(regenerate.__file__).parents[1]), "PYTHONUTF8": "1"}
    command = [sys.executable, "-m", "regenerate", *words]
    done = subprocess.run(command, env=os.environ | where, capture_output=True, encoding="utf-8")
    return done.returncode, done.stdout, done.stderr


def documented_attributes():
    """By class, from the table in the manual that lies beside the package."""
    page = (Path(regenerate.__file__).parents[1] / "docs" / "python.md").read_text("utf-8")
    return {
        name: re.findall(r"`(?:\w+\.)?(\w+)", " ".join(cells))
        for name in regenerate.__all__
        if (cells := re.findall(rf"^\| (`{name}\.[^|]*)", page, re.MULTILINE))
    }


def topics():
    with TemporaryDirectory() as folder:
        unpack(Path(folder))
        files = sorted(path.name for path in Path(folder).glob("*.yaml"))
    claims = [name for name in files if name.endswith(".claims.yaml")]
    commands = [fact.split()[1] for fact in see_help("", run_apart) if fact.startswith("command")]
    return [
        "exports",
        *(f"attributes {name}" for name in documented_attributes()),
        *(f"help {command}".strip() for command in ("", *commands)),
        *(f"run {line}".strip() for line in RUNS),
        *(f"{kind} {name}" for kind in ("values", "build") for name in files if name not in claims),
        *(f"verdicts {name}" for name in claims),
        "errata keys.claims.yaml",
    ]


def record(release):
    if release in RELEASES:
        sys.exit(f"{release} is recorded already")
    lines = []
    for topic in topics():
        with TemporaryDirectory() as folder, chdir(folder):
            unpack(Path(folder))
            facts = see(topic, run_apart)
        if topic.startswith("attributes"):
            facts = {name: facts[name] for name in documented_attributes()[topic.split()[1]]}
        for earlier in RELEASES.values():
            facts = {key: facts[key] for key in breaks(facts, earlier.get(topic, {}))}
        if facts:
            lines.append(f"{json.dumps(topic)}: {json.dumps(facts, ensure_ascii=False)}")
    (DATA / f"{release}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    record(*sys.argv[1:])
