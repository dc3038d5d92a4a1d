"""The other ways to a closed form. Each returns its time, and the form's value at a point."""

import tempfile
import time
from pathlib import Path

from flint import fmpq

PROPERTIES = {"mtsf": 'T=? [F "down"]', "availability": 'LRA=? ["up"]'}


def prism(system):
    lines = ["ctmc", *(f"const double {name};" for name in system.parameters), "module plant"]
    lines.append(f"s : [0..{len(system.rows) - 1}] init 0;")
    for i, row in enumerate(system.rows):
        moves = " + ".join(f"{k}*{name} : (s'={j})" for j, (k, name) in row.items())
        lines.append(f"[] s={i} -> {moves};")
    down = " | ".join(f"s={i}" for i in sorted(system.failed))
    return "\n".join([*lines, "endmodule", f'label "down" = {down};', f'label "up" = !({down});'])


def storm(system, measure, point, started, *, by_elimination):
    """From a built model: reading the program and exploring its states are not timed."""
    import stormpy

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "plant.prism"
        path.write_text(prism(system))
        program = stormpy.parse_prism_program(path, prism_compatibility=True)
    (wanted,) = stormpy.parse_properties(PROPERTIES[measure], program)
    model = stormpy.build_model[stormpy.RationalFunction](program, wanted)
    environment = stormpy.environments.default(model)
    if by_elimination:
        solver = stormpy.environments.EquationSolverType.ELIMINATION
        environment.solver().set_linear_equation_solver_type(solver)
    started()
    start = time.perf_counter()
    result = stormpy.model_checking(
        model, wanted, only_initial_states=True, environment=environment
    )
    seconds = time.perf_counter() - start
    form = result.get_value(model.initial_states[0])
    number = stormpy.RationalFunctionCoefficient
    values = {v: number(str(point[v.name])) for v in form.gather_variables()}
    return seconds, lambda: fmpq(str(form.evaluate(values)))


def domain_matrix(system, measure, point, started, *, fraction_free):
    """From a built matrix, to one reduced fraction."""
    from sympy import ZZ
    from sympy.polys.matrices import DomainMatrix

    ring = ZZ[tuple(system.parameters)]
    domain = ring if fraction_free else ring.get_field()
    variables = dict(zip(system.parameters, domain.gens, strict=True))
    rows, right, wanted = system.equations(measure, variables)
    size = len(rows)
    entries = {i: {j: domain.convert(x) for j, x in row.items()} for i, row in rows.items()}
    matrix = DomainMatrix(entries, (size, size), domain)
    column = DomainMatrix({i: {0: domain.convert(x)} for i, x in right.items()}, (size, 1), domain)
    started()
    start = time.perf_counter()
    if fraction_free:
        x, bottom = matrix.solve_den(column)
        top, bottom = sum(x[k, 0].element for k in wanted).cancel(bottom)
    else:
        x = matrix.hstack(column).rref(method="GJ")[0]
        form = sum(x[k, size].element for k in wanted)
        top, bottom = form.numer, form.denom
    seconds = time.perf_counter() - start

    def value(polynomial):
        total = fmpq(0)
        for powers, coefficient in polynomial.terms():
            term = fmpq(int(coefficient))
            for name, power in zip(system.parameters, powers, strict=True):
                term *= point[name] ** power
            total += term
        return total

    return seconds, lambda: value(top) / value(bottom)
