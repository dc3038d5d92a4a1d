"""The report's statement of the clocks' laws, and of the integrals that a fixed time cuts short."""

from collections.abc import Callable, Iterator

import sympy as sp
from sympy import Expr, Symbol

from regenerate.algebra.canonical import product
from regenerate.algebra.expressions import replace
from regenerate.model.laws import Law
from regenerate.output.document import Block, Equation
from regenerate.output.report.writer import Writer
from regenerate.symbolic.general.quantities import Quantity
from regenerate.symbolic.notation.functions import Density, Survival, Transform
from regenerate.symbolic.particular.weibull import hazard

# A density with more stages than this has a factorial too long to be worth printing.
MOST_PRINTED_STAGES = 12


def _is_stated_in_stages(law: Law) -> bool:
    """Whether a sum of Erlang densities is the plainest statement of the law."""
    if not law.branches or (law.branches[1:] and law.family.density):
        return False
    return all(b.common_rate is not None and b.stages <= MOST_PRINTED_STAGES for b in law.branches)


def _staged_density(w: Writer, law: Law) -> Expr:
    t = w.notation.t
    erlangs = ((b.weight, b.stages, b.rates[0]) for b in law.branches or ())
    return sp.Add(
        *(
            product(
                weight, rate**k, t ** (k - 1), 1 / sp.factorial(k - 1), sp.exp(-product(rate, t))
            )
            for weight, k, rate in erlangs
        )
    )


def _family_formula(w: Writer, function: Callable[..., Expr], law: Law, *variable: Expr) -> str:
    """The family's formula as it is usually written, with the law's arguments in their places."""
    names = sp.symbols(f"#a:{len(law.arguments)}")
    form = function(*variable, *names)
    return w.tex(_substituted(form, dict(zip(names, law.arguments, strict=True))))


def _substituted(form: Expr, arguments: dict[Expr, Expr]) -> Expr:
    """Substitute as `replace` does, but leave (t/10)^1.5 and Gamma(1/2) unevaluated."""
    if form in arguments or not form.has(*arguments):
        return arguments.get(form, form)
    parts = [_substituted(part, arguments) for part in form.args]
    if form.is_Pow or isinstance(form, sp.gamma):
        return form.func(*parts, evaluate=bool(parts[-1].is_Integer and abs(parts[-1]) < 3))
    if form.has(sp.gamma) or any(not power.exp.is_Integer for power in form.atoms(sp.Pow)):
        return form.func(*(part for part in parts if part != 1 or not form.is_Mul), evaluate=False)
    return form.func(*parts)


def _in_hazard(w: Writer, law: Law) -> str:
    """The survival function as exp(-α t^η), if the law's scale was typed as α^(-1/η)."""
    own = hazard(law, w.model.values, lambda _: sp.nan)
    if own is None or own.coefficient.is_number or not own.coefficient.is_polynomial():
        return ""
    return w.tex(sp.exp(-product(own.coefficient, w.notation.t**own.shape)))


def _statement(w: Writer, clock: str, law: Law) -> Iterator[Block]:
    family, name, t, s = law.family, w.name(clock), w.notation.t, w.notation.s
    roles = zip(law.roles, law.arguments, strict=True)
    *others, last = (f"{a.role or a.name} ${w.tex.inline(v)}$" for a, v in roles)
    arguments = f"{', '.join(others)} and {last}" if others else last
    lead = f"The law of ${name}$ is {family.title}, with {arguments}."
    equations = []
    if law.delay is not None:
        time = w.tex.inline(law.delay)
        lead = f"The time of ${name}$ is fixed, and ${name}({w.t})$ is a unit mass at ${time}$."
    elif family.survival:
        survival = w.tex(Survival(Symbol(clock), t))
        equations.append(
            Equation(survival, _in_hazard(w, law) or _family_formula(w, family.survival, law, t))
        )
    elif family.density and not family.support:
        equations.append(Equation(f"{name}({w.t})", _family_formula(w, family.density, law, t)))
    if family.transform:
        transform = w.tex(Transform(Symbol(clock), 0, s))
        equations.append(Equation(transform, _family_formula(w, family.transform, law, s)))
    if law.delay is None:
        mean = w.tex(-Transform(Symbol(clock), 1, 0))
        equations.append(Equation(mean, w.tex(family.mean(*law.arguments))))
    yield from w.displayed(f"{lead} So", equations)


def state_laws(w: Writer, laws: dict[str, Law]) -> Iterator[Block]:
    staged = {name: law for name, law in laws.items() if _is_stated_in_stages(law)}
    yield from w.displayed(
        "Let the densities be" if len(staged) > 1 else "Let the density be",
        (
            Equation(f"{w.name(name)}({w.t})", w.tex(_staged_density(w, law)))
            for name, law in staged.items()
        ),
    )
    for name, law in laws.items():
        if name not in staged:
            yield from _statement(w, name, law)


def _truncated_integral(w: Writer, quantity: Quantity) -> Expr | None:
    """The quantity's integral cut off at a fixed time, if just one competes in its period."""
    laws = {name: w.model.law(name) for name in quantity.period.clocks}
    fixed = {name: law.delay for name, law in laws.items() if law.delay is not None}
    if len(fixed) != 1 or len(laws) < 2 or quantity.period.places[1:] or quantity.period.drawn:
        return None
    (name, delay), t = fixed.popitem(), w.notation.t
    density, ends, runs = (
        w.derivation.definitions.density(quantity),
        *(function(Symbol(name), t) for function in (Density, Survival)),
    )
    at_limit = replace(replace(density, {ends: sp.S.One, runs: sp.S.Zero}), {t: delay})
    before = replace(density, {ends: sp.S.Zero, runs: sp.S.One})
    return at_limit + (sp.Integral(before, (t, 0, delay)) if before != 0 else 0)


def limited_integrals(w: Writer) -> Iterator[Block]:
    forms = {symbol: _truncated_integral(w, quantity) for symbol, quantity in w.integrals.items()}
    yield from w.displayed(
        "A fixed time cuts the integrals short, so",
        (w.definition(symbol, form) for symbol, form in forms.items() if form is not None),
    )
