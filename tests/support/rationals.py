"""A closed form's exact value at a rational point, in arithmetic that the engine has no part in."""

from math import prod

from flint import fmpq

from regenerate.reading.expressions.grammar import parse


def _value(expr, values):
    if expr.is_Symbol:
        return values[expr.name]
    if expr.is_Rational:
        return fmpq(expr.p, expr.q)
    if expr.is_Pow:
        assert expr.exp.is_Integer
        return _value(expr.base, values) ** expr.exp.p
    assert expr.is_Add or expr.is_Mul
    return (sum if expr.is_Add else prod)(_value(part, values) for part in expr.args)


def run(steps, point):
    """Every value by name. A step that uses a later one is a KeyError."""
    values = dict(point)
    for name, expr in steps:
        values[name.name] = _value(expr, values)
    return values


def particular_value(result, point):
    return run(result.particular, point)[result.name]


def printed_values(pairs, point):
    """Of steps as `derive --json` prints them."""
    values = dict(point)
    for name, text in pairs:
        values[name] = _value(parse(text, values), values)
    return values


def printed_value(pairs, point):
    return printed_values(pairs, point)[pairs[-1][0]]


def general_value(result, with_laws, point):
    """N/D, with each p and mu as the derivation `with_laws` has it."""
    working = with_laws._whole
    quantities = list(working.kernel.quantities)
    known = run(working.particular.definitions(quantities).items(), point)
    values = run(result.steps, point | {symbol.name: known[symbol.name] for symbol in quantities})
    return _value(result.N, values) / _value(result.D, values)
