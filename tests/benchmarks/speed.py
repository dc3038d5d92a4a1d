"""Closed forms and numbers, timed beside other ways to them. Run it as a module, on Linux.

Name parts to run only those. A result that is not exact at a rational point stops the run.
"""

import json
import subprocess
import sys
import tempfile
import time
from functools import cache
from importlib.metadata import version
from math import prod
from pathlib import Path

import numpy as np
import sympy as sp
import yaml
from flint import fmpq

import regenerate
from regenerate.algebra.expressions import size
from tests.benchmarks import peers
from tests.benchmarks.apart import LIMIT, apart, peak_megabytes
from tests.benchmarks.sweep import best_of_three
from tests.support.examples import derived, module_of, path_of, run_module, saved
from tests.support.formulas import written_out
from tests.support.rationals import general_value, particular_value, printed_value
from tests.support.systems import (
    cold_standby,
    lattice,
    machines,
    priority,
    queue,
    series,
    series_measures,
    staged_standby,
)
from tests.support.tex import faults, page_count

MEASURES = ("mtsf", "availability")
POINTS, BATCH = 1_000_000, 10_000


def row(*cells):
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def heading(*cells):
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def seconds_text(seconds):
    return "T" if seconds is None else f"{seconds:#.2g}".rstrip(".")


def is_one_fraction(steps):
    """In lowest terms, with at most a dozen abbreviations: polynomials, and ratios of two rates."""
    *names, (_, formula) = steps
    if len(names) > 12:
        return False
    ratios = [name for name, value in names if all(s.is_Symbol for s in sp.fraction(value))]
    others = [step for step in names if step[0] not in ratios]
    top, bottom = (written_out(side, others) for side in sp.fraction(formula))
    return top.is_polynomial() and bottom.is_polynomial() and sp.gcd(top, bottom) == 1


def form_text(steps):
    kind = "one fraction" if is_one_fraction(steps) else f"{len(steps)} steps"
    return f"{kind}, {sum(size(value) for _, value in steps)} operations"


def command(*arguments, status=0):
    program = Path(sys.executable).with_name("regenerate")
    done = subprocess.run([program, *arguments], capture_output=True, text=True, check=False)
    assert done.returncode == status, done.stderr
    return done.stdout


def by_peer(started, solve, system, measure, options):
    point = system.point()
    seconds, value = solve(system, measure, point, started, **options)
    yield seconds
    yield value() == system.exact(measure, point)


def peer_seconds(solve, option, system, measure):
    """With the option on or off, whichever is faster."""
    runs = [apart(by_peer, solve, system, measure, {option: on}) for on in (False, True)]
    assert all(is_exact for _, is_exact in filter(None, runs))
    return min((seconds for seconds, _ in filter(None, runs)), default=None)


@cache
def storm_seconds(family, sizes, measure):
    return peer_seconds(peers.storm, "by_elimination", family(*sizes), measure)


def by_us(started, system, measure):
    """The other measure is switched off, since a peer solves for one alone."""
    others = {name: {"formula": 0} for name in MEASURES if name != measure}
    model = regenerate.load(system.model() | {"measures": others})
    started()
    start = time.perf_counter()
    result = regenerate.derive(model).measures[measure]
    assert result.particular
    yield time.perf_counter() - start
    point = system.point(seed=1)
    yield (
        particular_value(result, point) == system.exact(measure, point),
        form_text(result.particular),
    )


def beside_peers():
    heading("Model", "Measure", "Storm", "DomainMatrix", "Ours", "Times faster", "Our form")
    cases = (series, 4, 4), (series, 8, 10), (machines, 200), (queue, 3), (priority, 4)
    for family, *sizes in cases:
        system = family(*sizes)
        for measure in MEASURES:
            theirs = [
                storm_seconds(family, tuple(sizes), measure),
                peer_seconds(peers.domain_matrix, "fraction_free", system, measure),
            ]
            ours, (is_exact, form) = apart(by_us, system, measure)
            assert is_exact
            ratio = min(filter(None, theirs), default=LIMIT) / ours
            row(system.name, measure, *map(seconds_text, [*theirs, ours]), f"{ratio:,.1f}", form)


def whole_command():
    system = queue(3)
    with tempfile.TemporaryDirectory() as folder:
        path = saved(system.model(), folder)
        seconds, output = best_of_three(lambda: command("derive", "--json", path))
    for measure in MEASURES:
        found = json.loads(output)["measures"][measure]
        assert printed_value(found["particular"], system.point()) == system.exact(
            measure, system.point()
        )
    storm = storm_seconds(queue, (3,), "mtsf") or LIMIT
    heading("Command", "Seconds", "Storm's MTSF alone", "Times faster")
    row("derive --json", *map(seconds_text, (seconds, storm)), f"{storm / seconds:.1f}")
    row("--help", seconds_text(best_of_three(lambda: command("--help"))[0]), "", "")


def both_forms(started, table, with_laws, system):
    model = regenerate.load(table)
    started()
    start = time.perf_counter()
    derivation = regenerate.derive(model)
    results = [derivation.measures[name] for name in MEASURES]
    particular = [result.particular for result in results]
    first = time.perf_counter() - start
    general = [result.steps for result in results]
    yield time.perf_counter() - start
    megabytes, point = peak_megabytes(), system.point(seed=1)
    source = regenerate.derive(with_laws) if with_laws else derivation
    for result in results:
        exact = system.exact(result.name, point)
        assert general_value(result, source, point) == exact
        assert with_laws or particular_value(result, point) == exact
    steps = general if with_laws else particular
    yield None if with_laws else first, megabytes, len(set().union(*steps))


def built(system):
    """The whole command's seconds, and the report's pages."""
    with tempfile.TemporaryDirectory() as folder:
        path = saved(system.model(), folder)
        start = time.perf_counter()
        command("build", path, "--out", folder)
        seconds = time.perf_counter() - start
        found = run_module((Path(folder) / "plant" / "measures.py").read_text()).evaluate()
        for measure in MEASURES:
            exact = float(system.exact(measure, system.point()))
            np.testing.assert_allclose(found[measure], exact, rtol=1e-12)
        assert not faults(Path(folder), (Path(folder) / "plant" / "report.tex").read_text())
        return seconds, page_count(Path(folder))


def large():
    heading("Model", "States", "Steps", "In the rates", "With N/D", "MB", "`build`", "Pages")
    for system in (series(10, 40), queue(4), queue(5), priority(6)):
        seconds, (first, megabytes, steps) = apart(both_forms, system.model(), None, system)
        building, pages = built(system)
        times = map(seconds_text, (first, seconds))
        cells = f"{steps:,}", *times, round(megabytes), seconds_text(building), pages
        row(system.name, len(system.rows), *cells)


def growth():
    heading("Model", "States", "Steps", "Seconds", "MB")
    cases = [(s.model(), None, s) for s in (series(4, n) for n in (4, 12, 42, 120))]
    erlangs = {n: cold_standby(n, "erlang(2, mu)", mu=1) for n in (3, 10, 30, 100)}
    cases += [(cold_standby(n), erlang, staged_standby(n)) for n, erlang in erlangs.items()]
    for n in (30, 100):
        title = {"title": f"cold standby({n}), Erlang repair"}
        cases.append((erlangs[n] | title, None, staged_standby(n)))
    for table, *others in cases:
        seconds, (_, megabytes, steps) = apart(both_forms, table, *others, limit=10 * LIMIT)
        cells = len(table["states"]), f"{steps:,}", seconds_text(seconds), round(megabytes)
        row(table["title"], *cells)


def equation_47(given):
    """Of Muhammad and Jabaka, with its sum of powers found once."""
    x = [given[f"lambda_{i}"] / given[f"mu_{i}"] for i in range(1, 6)]
    up = 1 + x[2] + x[2] ** 2 + x[2] ** 3
    return up / (1 + (x[0] + x[1] + x[2] + x[3] + x[4]) * up)


def by_linear_solve(table, given):
    """In batches, since all the matrices at once would take 3.5 GB."""
    index = {name: k for k, name in enumerate(table["states"])}
    up = [index[name] for name, state in table["states"].items() if state["status"] != "failed"]
    right, parts = np.eye(len(index))[:, :1], []
    for start in range(0, POINTS, BATCH):
        matrices = np.zeros((BATCH, len(index), len(index)))
        for source, moves in table["transitions"].items():
            for target, name in moves.items():
                rate = given[name][start : start + BATCH]
                matrices[:, index[target], index[source]] += rate
                matrices[:, index[source], index[source]] -= rate
        matrices[:, 0, :] = 1
        began = time.perf_counter()
        solution = np.linalg.solve(matrices, right)
        parts.append((time.perf_counter() - began, solution[:, up, 0].sum(axis=1)))
    return sum(seconds for seconds, _ in parts), np.concatenate([found for _, found in parts])


def module():
    name, rng = "series-with-standby", np.random.default_rng(0)
    given = {f"lambda_{i}": rng.uniform(0.01, 0.2, POINTS) for i in range(1, 6)}
    given |= {f"mu_{i}": rng.uniform(0.2, 1, POINTS) for i in range(1, 6)}
    availability = module_of(derived(name)).availability
    ours, found = best_of_three(lambda: availability(**given))
    table = yaml.safe_load(path_of(name).read_text())
    others = {
        "equation 47 in NumPy": best_of_three(lambda: equation_47(given)),
        "`numpy.linalg.solve`": by_linear_solve(table, given),
    }
    heading("Way", "Seconds", "Times as long as the module")
    row("the generated module", seconds_text(ours), 1)
    for way, (seconds, expected) in others.items():
        np.testing.assert_allclose(found, expected, rtol=1e-12)
        row(way, seconds_text(seconds), f"{seconds / ours:.1f}")


def evaluated(label, model, exact):
    with tempfile.TemporaryDirectory() as folder:
        path = saved(model, folder)
        seconds, output = best_of_three(lambda: command("evaluate", "--json", path))
    found = json.loads(output)["measures"]
    error = max(abs(fmpq(*found[name].as_integer_ratio()) / exact[name] - 1) for name in exact)
    assert error < fmpq(1, 10**9)
    cells = f"{len(model['states']):,}", label, seconds_text(seconds), f"{float(error):.0e}"
    row(model["title"], *cells)


def numbers():
    heading("Model", "States", "λ/μ is about", "Seconds", "Largest relative error")
    system = series(9, 1000)
    for exponent in (0, -6, -12, 6):
        point = system.point(failures=fmpq(10) ** exponent)
        model = system.model(point) | {"measures": {"unavailability": {"time_in": ["failed"]}}}
        evaluated(f"1e{exponent}" if exponent else 1, model, series_measures(9, 1000, point))
    # The two standbys of a lattice are independent.
    system = lattice(99)
    loads = [system.point()[f"lambda_{k}"] / system.point()[f"mu_{k}"] for k in (0, 1)]
    exact = prod((1 - load**99) / (1 - load**100) for load in loads)
    evaluated(1, system.model(), {"availability": exact})


def refusals():
    heading("Model", "States", "Seconds until `derive` refuses")
    for model in (machines(5000).model(), queue(6).model(), cold_standby(300)):
        with tempfile.TemporaryDirectory() as folder:
            path = saved(model, folder)
            seconds, _ = best_of_three(lambda path=path: command("derive", path, status=2))
        row(model["title"], f"{len(model['states']):,}", seconds_text(seconds))


PARTS = {
    part.__name__: part
    for part in (beside_peers, whole_command, large, growth, module, numbers, refusals)
}

if __name__ == "__main__":
    print(", ".join(f"{p} {version(p)}" for p in ("stormpy", "sympy", "python-flint", "numpy")))
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
