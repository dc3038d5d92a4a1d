"""`measures.py`: the particular case as NumPy functions."""

import re
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import count

from sympy import Expr, Symbol

from regenerate.algebra.canonical import add, rebuild
from regenerate.algebra.expressions import Scratch, needed, repeats, symbols_in
from regenerate.model.conditions import Condition, well_defined
from regenerate.model.differences import without_differences, without_weights
from regenerate.model.structure import Model, Parameter
from regenerate.numeric.integrals import Integrand
from regenerate.numeric.values import compute
from regenerate.output.lines import break_lines
from regenerate.output.module.cancellation import with_infinite_parts
from regenerate.output.module.runtime import quadrature_source, wide_source
from regenerate.output.module.source import (
    LINE_LENGTH,
    PythonPrinter,
    StepPrinter,
    python_names,
    statement,
    string_body,
    wrapped,
)
from regenerate.output.rendering import template
from regenerate.output.wording import title
from regenerate.progress import tracked
from regenerate.symbolic.derivation import WholeDerivation
from regenerate.symbolic.general.domain import validity
from regenerate.symbolic.particular.integrals import Integrals

# Python's compiler recurses along a sum.
MOST_TERMS = 200
# In points, and in the numbers that all of a batch's steps may hold.
LARGEST_BATCH, MOST_NUMBERS = 16_384, 2**24

_BROKEN = {">": "<=", ">=": "<", "<=": ">", "!=": "=="}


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
    """Why the measure cannot be computed at all. The function then has no body."""
    needs: list[str]
    """The parameters without a default that it uses."""
    checks: list[Check]
    body: list[str]


def _distinct(checks: Iterable[Check]) -> list[Check]:
    firsts: dict[str, Check] = {}
    for check in checks:
        firsts.setdefault(check.broken, check)
    return list(firsts.values())


def _in_short_sums(expr: Expr, scratch: Scratch) -> Expr:
    if len(symbols_in(expr)) <= MOST_TERMS:
        return expr
    parts = [_in_short_sums(argument, scratch) for argument in expr.args]
    if not expr.is_Add or len(parts) <= MOST_TERMS:
        return rebuild(expr, parts)
    starts = range(0, len(parts), MOST_TERMS)
    return add(*(scratch.keep(add(*parts[k : k + MOST_TERMS])) for k in starts))


def _domains(derivation: WholeDerivation) -> dict[str, list[Condition]]:
    return {
        name: validity(derivation.model, system) for name, system in derivation.equations.items()
    }


def _source(
    derivation: WholeDerivation,
) -> tuple[WholeDerivation, dict[str, list[Condition]], list[Condition]]:
    """The derivation to compute from, with each measure's conditions and those of all.

    Where idle moves void a formula at the model's own values, the table without them is used
    instead, and they must then stay idle.
    """
    model, domains = derivation.model, _domains(derivation)
    if not any(c.fails(model.values) for conditions in domains.values() for c in conditions):
        return derivation, domains, list(model.conditions)
    fixed = dict.fromkeys(model.idle.values())
    return derivation.active, _domains(derivation.active), [*model.conditions, *fixed]


class _Coder:
    def __init__(self, derivation: WholeDerivation) -> None:
        weighted = derivation.model.rewards
        extended = without_differences(without_weights(derivation.model, keep_zeros=True))
        if extended is not derivation.model:
            derivation = WholeDerivation(extended)
        self.derivation, self.domains, self.conditions = _source(derivation)
        self.model: Model = self.derivation.model
        self.names = python_names(self.model.parameters, self.model.measures)
        self.python = PythonPrinter(self.derivation.notation, self.names)
        self.step = StepPrinter(self.derivation.notation, self.names)
        self.definitions = dict(self.derivation.particular.stable_definitions())
        self.integrals = Integrals(self.derivation.kernel)
        quantities = self.derivation.kernel.quantities
        for symbol in self.derivation.particular.unstaged:
            self.definitions[symbol] = self.integrals.definition(quantities[symbol])
        self.definitions |= self.integrals.waiting
        self.obstacles: dict[str, str] = {}
        infinite = [Symbol(name) for name, limit in self.derivation.limits.items() if limit.D == 0]
        for name in self.model.measures:
            if (formula := self.model.formulas.get(name)) is not None:
                parts = [part for part in infinite if name in weighted and formula.has(part)]
                self.definitions[Symbol(name)] = with_infinite_parts(self.model, formula, parts)
            elif Symbol(name) in infinite:
                self.definitions[Symbol(name)] = Symbol("np.inf")
            steps = needed([Symbol(name)], self.definitions)
            used = {symbol for _, value in steps for symbol in symbols_in(value)}
            own = (quantity for symbol, quantity in quantities.items() if symbol in used)
            periods = (part.period for q in own for part in self.derivation.kernel.parts(q))
            self.obstacles[name] = self.model.lawless(c for p in periods for c in p.clocks)

    def default(self, parameter: Parameter) -> str:
        """A value that follows from other parameters has no default, so that it can follow them."""
        value = parameter.definition
        if value is None or value.free_symbols:
            return "UNSET"
        fits = value == 0 or sys.float_info.min <= abs(compute(value, {})) <= sys.float_info.max
        return self.python.constant(value) if fits else "UNSET"

    def check(self, condition: Condition) -> Check:
        number, rest = condition.left.as_coeff_Mul()
        left = rest if condition.right == 0 and number > 0 else condition.left
        broken = f"{self.step(left)} {_BROKEN.get(condition.relation)} {self.step(condition.right)}"
        if condition.relation == "==":
            # Weights that sum to 1 as decimals need not do so exactly as floats.
            slack = 0 if condition.right == 0 else 1e-12
            broken = f"np.abs({self.step(condition.left - condition.right)}) > {slack}"
        return Check(broken, f"{self.python(left)} {condition.demand} ({condition.subject})")

    def program(self, outputs: list[Expr]) -> list[tuple[Expr, Expr]]:
        """The steps to `outputs`, with whatever they repeat computed once."""
        steps = dict(needed(outputs, self.definitions))
        scratch = Scratch("$")
        values = scratch.keep_parts(steps.values(), repeats(steps.values(), 1), least=1)
        steps = {k: _in_short_sums(v, scratch) for k, v in zip(steps, values, strict=True)}
        scratch.definitions.update({k: v for k, v in steps.items() if k.name.startswith("#")})
        named = {k: v for k, v in steps.items() if k not in scratch.definitions}
        taken = {*self.names.values(), *self.derivation.notation.glyphs}
        fresh = (Symbol(name) for k in count(1) if (name := f"v{k}") not in taken)
        return list(scratch.publish(outputs, fresh.__next__, named)[1].items())

    def call(self, call: Integrand) -> list[str]:
        def python(expr: Expr) -> str:
            return f"_upper({self.step(expr)})" if self.integrals.inner(expr) else self.step(expr)

        def mapping(pairs: Iterable[tuple[object, Expr]]) -> str:
            return f"{{{', '.join(f'{key}: {python(value)}' for key, value in pairs)}}}"

        arguments = [mapping(call.link_rates), f"[{', '.join(map(python, call.exit_rates))}]"]
        arguments += [str(list(call.running)), mapping(call.link_chances)] if call.running else []
        arguments += [
            f"(_{law.family.__name__}, {', '.join(map(python, law.arguments))})"
            for law in call.laws
        ]
        function = "_overlap_means" if call.running else "_period_means"
        head = f"{self.integrals.names[call]} = _number({function}("
        if len(line := f"{head}{', '.join(arguments)}))") <= LINE_LENGTH - 4:
            return [line]
        lines = (line for text in arguments for line in break_lines(f"{text},", LINE_LENGTH - 8))
        return [head, *(f"    {line}" for line in lines), "))"]

    def body(self, steps: list[tuple[Expr, Expr]], *, returns: bool) -> Iterator[str]:
        calls = {
            Symbol(self.integrals.names[c]): c for c in self.integrals.calls(v for _, v in steps)
        }
        for name, call in calls.items():
            yield from self.call(call) if name not in self.integrals.waiting else ()
        for k, (symbol, value) in enumerate(tracked("writing the module", steps), 1):
            if symbol in calls:
                yield from self.call(calls[symbol])
                continue
            head = "return" if returns and k == len(steps) else f"{self.python(symbol)} ="
            is_built_on = value.is_Rational and symbol.name not in self.model.measures
            yield from statement(head, (self.step.scalar if is_built_on else self.step)(value))

    def checks(self, conditions: Iterable[Condition]) -> list[Check]:
        return _distinct(self.check(c) for c in conditions if (c.left - c.right).free_symbols)

    def function(self, name: str) -> Function:
        measure, symbol = self.model.measures[name], Symbol(name)
        summary = title(measure).rstrip(".") + "."
        if obstacle := self.obstacles[name]:
            return Function(name, self.names[name], summary, obstacle, [], [], [])
        program = self.program([symbol])
        if program[1:] and program[-1][1] == program[-2][0]:
            program.pop()
        exprs = [value for _, value in program]
        exprs += [argument for call in self.integrals.calls(exprs) for argument in call.inputs]
        conditions: list[Condition] = []
        for other in self.model.measures_behind([symbol]):
            if other in self.domains:
                conditions += self.domains[other]
            else:
                conditions += well_defined([self.model.formulas[other]], self.model.parameters)
        used = {symbol for expr in exprs for symbol in symbols_in(expr)}
        needs = [
            self.names[p.name]
            for p in self.model.parameters.values()
            if Symbol(p.name) in used and self.default(p) == "UNSET" and not self.follows(p)
        ]
        checks, body = self.checks(conditions), list(self.body(program, returns=True))
        return Function(name, self.names[name], summary, "", needs, checks, body)

    def follows(self, parameter: Parameter) -> bool:
        """Whether a parameter gets a value from the defaults of others."""
        sources = parameter.definition.free_symbols if parameter.definition is not None else ()
        others = [self.model.parameters[symbol.name] for symbol in sources]
        return bool(others) and all(self.default(p) != "UNSET" or self.follows(p) for p in others)


def measures_py(derivation: WholeDerivation) -> str:
    coder = _Coder(derivation)
    model, names = coder.model, coder.names
    functions = [coder.function(name) for name in derivation.model.measures]
    computed = [function for function in functions if not function.obstacle]
    parameters = list(model.parameters.values())
    all_steps = list(coder.body(coder.program([Symbol(f.key) for f in computed]), returns=False))
    calls = coder.integrals.calls(
        v for f in computed for _, v in needed([Symbol(f.key)], coder.definitions)
    )
    given = [side for condition in coder.conditions for side in (condition.left, condition.right)]
    code = "\n".join([*all_steps, *(line for function in functions for line in function.body)])
    return template("measures.py.jinja").render(
        quadrature=calls and quadrature_source(calls),
        wide=wide_source(),
        uses=lambda name: re.search(rf"\b{re.escape(name)}", code),
        title=(model.title or model.name).rstrip(".") + ".",
        model=model,
        names=names,
        defaults={names[p.name]: coder.default(p) for p in parameters},
        followers={
            names[p.name]: statement(f"    {names[p.name]} =", coder.step(p.definition))
            for p in parameters
            if p.definition is not None and p.definition.free_symbols
        },
        checks=coder.checks([*well_defined(given, model.parameters), *coder.conditions]),
        functions=functions,
        all_checks=_distinct(check for function in functions for check in function.checks),
        all_steps=all_steps,
        batch=min(LARGEST_BATCH, MOST_NUMBERS // (len(all_steps) + 1) + 1),
        quoted=string_body,
        wrapped=wrapped,
    )
