"""Formulas for a notebook, followed by what their symbols stand for, since they come alone."""

from collections.abc import Iterable, Mapping

import sympy as sp
from sympy import Expr, Symbol

from regenerate.algebra.expressions import Step, symbols_in
from regenerate.model.names import GREEK
from regenerate.symbolic.derivation import WholeDerivation

# A notebook or a prompt shows no more than this of a list of steps.
MOST_SHOWN = 40
MOST_DEFINED = 80


def _names(whole: WholeDerivation) -> dict[Expr, str]:
    """Words are upright, and indices keep their commas, which sympy would leave out of p₇,₁₀."""
    names = {}
    for name, glyph in whole.kernel.notation.glyphs.items():
        if glyph.stem[1:] and glyph.stem not in GREEK and not glyph.superscript:
            names[Symbol(name)] = r"\mathrm{" + name.replace("_", r"\_") + "}"
        elif "," in glyph.subscript:
            stem = sp.latex(Symbol(glyph.stem + "tilde" * glyph.tilde))
            names[Symbol(name)] = f"{stem}_{{{glyph.subscript}}}"
    return names


def _definitions(whole: WholeDerivation, exprs: Iterable[Expr]) -> tuple[list[Step], int]:
    """The probabilities and means behind `exprs`, and the number of those that are left out."""
    used = {symbol for expr in exprs for symbol in symbols_in(expr)}
    kernel = whole.kernel
    quantities = {kernel.symbol(quantity): quantity for quantity in kernel.in_order()}
    order = [*(quantities | kernel.excursions)]
    found: dict[Expr, Expr] = {}
    while (waiting := [s for s in order if s in used and s not in found]) and (
        room := MOST_DEFINED - len(found)
    ):
        for s in waiting[:room]:
            is_named = s in kernel.excursions
            found[s] = kernel.excursions[s] if is_named else whole.definitions.total(quantities[s])
            used.update(symbols_in(found[s]))
    return [(s, found[s]) for s in order if s in found], len(waiting)


def formulas_latex(
    whole: WholeDerivation,
    fractions: Mapping[str, tuple[Expr, Expr]],
    steps: Iterable[Step],
    *,
    is_general: bool = True,
) -> str:
    """Each name's N/D, then the steps, and then the symbols of the general form that they use."""
    names = _names(whole) | whole.latex_names()

    def latex(expr: Expr) -> str:
        return str(sp.latex(expr, symbol_names=names))

    def quotient(top: Expr, bottom: Expr) -> str:
        if bottom == 0:
            return r"\infty"
        return latex(top) if bottom == 1 else rf"\frac{{{latex(top)}}}{{{latex(bottom)}}}"

    def rows(pairs: list[Step], hidden: int, what: str) -> list[str]:
        more = [rf"&\ \vdots \quad \text{{{hidden:,} more {what}}}"] if hidden else []
        return [*(f"{latex(name)} &= {latex(value)}" for name, value in pairs), *more]

    distinct = [*dict.fromkeys(steps)]
    shown = distinct[:MOST_SHOWN]
    exprs = [*(part for pair in fractions.values() for part in pair), *(v for _, v in shown)]
    where = rows(shown, len(distinct) - len(shown), "steps")
    where += rows(*_definitions(whole, exprs), "symbols") if is_general else []
    lines = [f"{latex(Symbol(name))} &= {quotient(*pair)}" for name, pair in fractions.items()]
    lines += [r"\text{where} \quad " + where[0], *where[1:]] if where else []
    body = r" \\ ".join(lines)
    return rf"$\displaystyle \begin{{aligned}} {body} \end{{aligned}}$"
