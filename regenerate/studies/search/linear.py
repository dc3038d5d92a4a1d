"""The closed form of a break-even point, where its equation is linear in the parameter."""

from sympy import Expr, S, Symbol

from regenerate.algebra.expressions import needed, replace, size
from regenerate.algebra.rational import Field
from regenerate.algebra.simplification import Simplifier, without_minus
from regenerate.errors import RegenerateError
from regenerate.model.measures import rewards_in
from regenerate.model.structure import Model
from regenerate.symbolic.derivation import WholeDerivation

# A derivation of more would keep a user waiting for a form that is seldom linear.
MOST_STATES = 30
MOST_UNSTAGED_STATES = 10
LONGEST = 150


def _particular(model: Model, names: list[str]) -> dict[Expr, Expr] | None:
    """The steps of these measures under the model's laws."""
    most = MOST_STATES if all(law.branches for law in model.laws) else MOST_UNSTAGED_STATES
    if len(model.states) > most:
        return None
    try:
        particular = WholeDerivation(model).particular
    except RegenerateError:
        return None
    programs = [particular.steps(Symbol(name)) for name in names]
    return None if None in programs else dict(step for steps in programs for step in steps or ())


def _definitions(model: Model, gap: Expr, name: str) -> dict[Expr, Expr] | None:
    """The definitions of all that depends on the parameter. Other measures keep their names."""
    definitions = {Symbol(n): model.parameters[n].definition for n in model.followers([name])}
    moving = {Symbol(name), *definitions}
    measures = model.measures_behind([gap])
    is_in_process = any(expr.free_symbols & moving for expr in model.process_inputs)
    basic = [
        name
        for name, reward in rewards_in(measures).items()
        if is_in_process or any(weight.free_symbols & moving for weight in reward.weights)
    ]
    if basic or is_in_process:
        if (steps := _particular(model, basic)) is None:
            return None
        definitions |= steps
        moving |= set(map(Symbol, basic))
    for other, formula in model.formulas.items():
        if other in measures and formula.free_symbols & moving:
            definitions[Symbol(other)] = formula
            moving.add(Symbol(other))
    return definitions


def linear_root(model: Model, gap: Expr, name: str) -> Expr | None:
    """The one value of a parameter at which `gap` is 0, in the other parameters and measures."""
    if (definitions := _definitions(model, gap, name)) is None:
        return None
    unknown, whole = Symbol(name), Symbol("#gap")
    rates = [move.weight.as_coeff_Mul()[1] for move in model.moves if not move.clock]
    rates += [law.rate for law in model.laws if law.rate is not None]
    # As in the particular case, failure rates come first, and go on top in a ratio.
    rates = [rate for rate in rates if rate.is_Symbol and rate not in definitions]
    field = Field({**definitions, whole: gap}, [unknown, *rates])
    variables = list(field.variables)
    for symbol, value in reversed(needed(variables, definitions)):
        variables = [replace(variable, {symbol: value}) for variable in variables]
    try:
        ratio = field.reduced(whole)
    except ZeroDivisionError:
        return None
    if ratio is None or (degrees := ratio.top.degrees())[0] != 1:
        return None
    # Such as exp(-x), which the field takes for a variable of its own.
    if any(power and v.has(unknown) for power, v in zip(degrees[1:], variables[1:], strict=True)):
        return None
    slope = ratio.top.derivative(0)
    rest = slope * slope.context().gen(0) - ratio.top
    if rest.is_zero():
        return S.Zero
    common = slope.gcd(rest)
    simplifier = Simplifier(
        variables, set() if model.idle else rates, lambda a, b: a / b, {}, set()
    )
    root = simplifier.write(field.ratio(rest / common, slope / common), is_result=True)
    return without_minus(root) if root is not None and size(root) <= LONGEST else None
