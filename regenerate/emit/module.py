"""`measures.py`: the particular case as NumPy functions."""

import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import count

import sympy as sp
from sympy import Expr, Symbol

from regenerate.derive.algebra import Scratch, needed, repeats
from regenerate.derive.domain import validity
from regenerate.derive.working import Working
from regenerate.emit.python_code import PythonPrinter, python_names, statement, string_body, wrapped
from regenerate.emit.rendering import template
from regenerate.emit.wording import title
from regenerate.model.conditions import Condition
from regenerate.model.structure import Formula, Model, Parameter
from regenerate.numeric.values import compute

_BROKEN = {">": "<=", ">=": "<", "<=": ">"}


@dataclass(frozen=True)
class Check:
    """A ValueError with this message is raised wherever `broken` is true."""

    broken: str
    message: str


@dataclass(frozen=True)
class Function:
    key: str
    name: str
    summary: str
    obstacle: str
    """Why it cannot be computed at all; then it has no body."""
    needs: list[str]
    """The parameters without a default that it uses."""
    checks: list[Check]
    body: list[str]


def _distinct(checks: Iterable[Check]) -> list[Check]:
    firsts: dict[str, Check] = {}
    for check in checks:
        firsts.setdefault(check.broken, check)
    return list(firsts.values())


def _domains(working: Working) -> dict[str, list[Condition]]:
    return {name: validity(working.model, system) for name, system in working.equations.items()}


def _source(working: Working) -> tuple[Working, dict[str, list[Condition]], list[Condition]]:
    """The derivation to compute from, with each measure's conditions and those of all.

    Where rates of zero void a formula at the model's own values, the table without those moves is
    used instead, and the rates must then stay zero.
    """
    model, domains = working.model, _domains(working)
    if not any(c.fails(model.values) for conditions in domains.values() for c in conditions):
        return working, domains, list(model.conditions)
    kept = set(working.active.model.moves)
    idle = dict.fromkeys(move.weight for move in model.moves if move not in kept)
    subject = "a move that was idle when this module was built"
    fixed = [Condition(weight, "==", sp.S.Zero, subject) for weight in idle]
    return working.active, _domains(working.active), [*model.conditions, *fixed]


class _Coder:
    def __init__(self, working: Working) -> None:
        self.working, self.domains, self.conditions = _source(working)
        self.model: Model = self.working.model
        self.names = python_names([*self.model.parameters, *self.model.measures])
        self.python = PythonPrinter(self.working.notation, self.names)
        self.definitions = dict(self.working.particular.stable_definitions())
        self.obstacles: dict[str, str] = {}
        for name, measure in self.model.measures.items():
            if isinstance(measure, Formula):
                self.definitions[Symbol(name)] = measure.expression
                reasons = [self.obstacles[used] for used in self.rests_on(name)[:-1]]
                self.obstacles[name] = next(filter(None, reasons), "")
            elif self.working.limits[name].D == 0:
                self.definitions[Symbol(name)] = Symbol("np.inf")
                self.obstacles[name] = self.working.unsupported(name)
            else:
                obstacle = self.working.particular.obstacles.get(Symbol(name), "")
                self.obstacles[name] = self.working.unsupported(name) or obstacle

    def rests_on(self, name: str) -> list[str]:
        """The measures that one uses, then itself."""
        used = {Symbol(name)}
        for other, measure in reversed(self.model.measures.items()):
            if Symbol(other) in used and isinstance(measure, Formula):
                used |= measure.expression.free_symbols
        return [other for other in self.model.measures if Symbol(other) in used]

    def default(self, parameter: Parameter) -> str:
        """A value that follows from other parameters has no default, so that it can follow them."""
        value = parameter.definition
        if value is None or value.free_symbols:
            return "UNSET"
        fits = value == 0 or sys.float_info.min <= abs(compute(value, {})) <= sys.float_info.max
        return self.python.constant(value) if fits else "UNSET"

    def check(self, condition: Condition) -> Check:
        number, rest = condition.left.as_coeff_Mul()
        left = self.python(rest if condition.right == 0 and number > 0 else condition.left)
        broken = f"{left} {_BROKEN.get(condition.relation)} {self.python(condition.right)}"
        if condition.relation == "==":
            # Weights that sum to 1 as decimals need not do so exactly as floats.
            slack = 0 if condition.right == 0 else 1e-12
            broken = f"np.abs({self.python(condition.left - condition.right)}) > {slack}"
        return Check(broken, f"{left} {condition.demand} ({condition.subject})")

    def program(self, outputs: list[Expr]) -> list[tuple[Expr, Expr]]:
        """The steps to `outputs`, with whatever they repeat computed once."""
        steps = dict(needed(outputs, self.definitions))
        scratch = Scratch("$")
        values = scratch.keep_parts(steps.values(), repeats(steps.values(), 1), least=1)
        steps = dict(zip(steps, values, strict=True))
        scratch.definitions.update({k: v for k, v in steps.items() if k.name.startswith("#")})
        named = {k: v for k, v in steps.items() if k not in scratch.definitions}
        taken = {*self.names.values(), *self.working.notation.glyphs}
        fresh = (Symbol(name) for k in count(1) if (name := f"v{k}") not in taken)
        return list(scratch.publish(outputs, fresh.__next__, named)[1].items())

    def assignments(self, steps: list[tuple[Expr, Expr]]) -> Iterator[str]:
        for symbol, value in steps:
            yield from statement(f"{self.python(symbol)} =", self.python(value))

    def function(self, name: str) -> Function:
        measure, symbol = self.model.measures[name], Symbol(name)
        summary = title(measure).rstrip(".") + "."
        if obstacle := self.obstacles[name]:
            return Function(name, self.names[name], summary, obstacle, [], [], [])
        *steps, (_, last) = program = self.program([symbol])
        conditions = [c for used in self.rests_on(name) for c in self.domains.get(used, ())]
        used = set().union(*(value.free_symbols for _, value in program))
        needs = [
            self.names[p.name]
            for p in self.model.parameters.values()
            if Symbol(p.name) in used and self.default(p) == "UNSET" and not self.follows(p)
        ]
        checks = _distinct(map(self.check, conditions))
        body = [*self.assignments(steps), *statement("return", self.python(last))]
        return Function(name, self.names[name], summary, "", needs, checks, body)

    def follows(self, parameter: Parameter) -> bool:
        """Whether it gets a value from the defaults of others."""
        sources = parameter.definition.free_symbols if parameter.definition is not None else ()
        others = [self.model.parameters[symbol.name] for symbol in sources]
        return bool(others) and all(self.default(p) != "UNSET" or self.follows(p) for p in others)


def measures_py(working: Working) -> str:
    coder = _Coder(working)
    model, names = coder.model, coder.names
    functions = [coder.function(name) for name in model.measures]
    computed = [function for function in functions if not function.obstacle]
    parameters = list(model.parameters.values())
    return template("measures.py.jinja").render(
        title=(model.title or model.name).rstrip(".") + ".",
        model=model,
        names=names,
        defaults={names[p.name]: coder.default(p) for p in parameters},
        followers={
            names[p.name]: statement(f"    {names[p.name]} =", coder.python(p.definition))
            for p in parameters
            if p.definition is not None and p.definition.free_symbols
        },
        checks=_distinct(map(coder.check, coder.conditions)),
        functions=functions,
        all_checks=_distinct(check for function in functions for check in function.checks),
        all_steps=list(coder.assignments(coder.program([Symbol(f.key) for f in computed]))),
        quoted=string_body,
        wrapped=wrapped,
    )
