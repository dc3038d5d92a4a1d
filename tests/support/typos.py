"""True formulas of random models, single typos in them, and their values without the checker.

The formulas come from the derivation. They are printed, mutated and evaluated here, in floats at
the table's own values and Erlang laws.
"""

import math
import random
import re
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
import sympy as sp
from flint import fmpq

import regenerate
from regenerate.algebra.expressions import in_order
from regenerate.symbolic.derivation import WholeDerivation
from regenerate.symbolic.notation.functions import Convolution, Density, Survival, Transform
from tests.support.tables import random_table

S, T = 0.61, 0.83
# No sum of small multiples of these is 0, so equal values mean equal formulas.
VALUES = {"a": "0.5347", "b": "1.2983", "c": "0.8171", "rg": "1.6633", "rh": "1.0909", "w": "0.371"}
LETTERS = {"a": "lambda_1", "b": "lambda_2", "c": "alpha", "rg": "eta", "rh": "rho", "w": "w"}
GREEK = {"lambda": "λ", "alpha": "α", "eta": "η", "rho": "ρ", "mu": "μ", "nu": "ν", "phi": "φ"}
STYLES = ("brackets", "bare", "dot", "plain", "unicode")
NODES, WEIGHTS = np.polynomial.legendre.leggauss(16)


@dataclass(frozen=True)
class Node:
    """A sum, minus, product, fraction, power, number, symbol, t, exp, law or convolution."""

    kind: str
    parts: tuple = ()
    data: object = None


@dataclass(frozen=True)
class Symbol:
    """A function of time has its transform at S for a value."""

    stem: str
    subscript: str
    via: tuple = ()
    value: float = 0.0
    of_time: bool = False


@dataclass
class Formula:
    kind: str
    left: str
    right: Node
    others: list
    """The symbols that a typo may bring in."""


def symbol(*arguments, **keywords):
    return Node("symbol", data=Symbol(*arguments, **keywords))


def number(value):
    return Node("number", data=value)


def total(terms):
    return Node("sum", tuple(terms)) if len(terms) > 1 else terms[0]


def product(factors):
    return Node("product", tuple(factors)) if len(factors) > 1 else (*factors, number(1))[0]


class UnsuitableError(Exception):
    pass


class Plant:
    def __init__(self, seed, stages):
        table = random_table(seed, stages, **VALUES)
        table.stages = dict.fromkeys("gh", stages)
        self.table, self.document = table, _renamed(table.model())
        self.working = working = WholeDerivation(regenerate.load(self.document))
        self.symbols = {}
        for old, name in LETTERS.items():
            stem, _, subscript = name.partition("_")
            self.symbols[name] = symbol(stem, subscript, value=float(table.values[old]))
        for name, quantity in working.kernel.quantities.items():
            if not (quantity.tilde or quantity.cut or quantity.family == "events"):
                glyph, value = working.notation.glyphs[name.name], working.value(name).number
                self.symbols[name.name] = symbol(
                    glyph.stem, glyph.subscript, quantity.via, float(value)
                )

    def tree(self, expr):
        if expr.is_Add:
            terms = sorted(expr.args, key=lambda term: (term.could_extract_minus_sign(), str(term)))
            return total([self.tree(term) for term in terms])
        if expr.could_extract_minus_sign():
            return Node("minus", (self.tree(-expr),))
        if expr.is_Integer:
            return number(int(expr))
        factors = sp.Mul.make_args(expr)
        below = [1 / f for f in factors if f.is_Pow and f.exp.is_negative]
        below += [sp.Integer(f.q) for f in factors if f.is_Rational and f.q > 1]
        if below or factors[1:]:
            above = [sp.Integer(f.p) if f.is_Rational else f for f in factors if 1 / f not in below]
            top = product([self.tree(f) for f in above if f != 1])
            return Node("fraction", (top, product([self.tree(f) for f in below]))) if below else top
        return self._factor(expr)

    def _factor(self, expr):
        if isinstance(expr, sp.exp):
            return Node("exp", (self.tree(expr.args[0]),))
        if expr.is_Pow:
            return Node("power", (self.tree(expr.base),), int(expr.exp))
        if isinstance(expr, Transform):
            return Node("law", (self.tree(expr.args[2]),), (expr.args[0].name, int(expr.args[1])))
        if isinstance(expr, Density | Survival):
            return Node("law", data=(expr.args[0].name, type(expr).__name__))
        if isinstance(expr, Convolution):
            return Node("convolution", tuple(map(self.tree, expr.args)))
        if expr.is_Symbol and expr.name in (*self.symbols, "t"):
            return self.symbols.get(expr.name, Node("t"))
        raise UnsuitableError

    def value(self, node, t=T):
        kind, data = node.kind, node.data
        if kind == "convolution" and not any(_is_unknown(part) for part in walk(node)):
            first, rest = node.parts[0], replace(node, parts=node.parts[1:])
            u = np.multiply.outer(t, (NODES + 1) / 2)
            later = self.value(rest if rest.parts[1:] else rest.parts[0], np.expand_dims(t, -1) - u)
            return (self.value(first, u) * later * np.ones_like(u)) @ WEIGHTS * t / 2
        parts = [self.value(part, t) for part in node.parts]
        if kind == "law":
            return self._law(*data, *(parts or [t]))
        return {
            "sum": lambda: sum(parts),
            "minus": lambda: -parts[0],
            "product": lambda: math.prod(parts),
            "convolution": lambda: math.prod(parts),
            "fraction": lambda: parts[0] / np.float64(parts[1]),
            "power": lambda: parts[0] ** data,
            "exp": lambda: np.exp(parts[0]),
            "number": lambda: data,
            "symbol": lambda: data.value,
            "t": lambda: t,
        }[kind]()

    def _law(self, clock, what, x):
        k, rate = self.table.stages[clock], float(self.table.values[f"r{clock}"])
        if what == "Density":
            return rate**k * x ** (k - 1) * np.exp(-rate * x) / math.factorial(k - 1)
        if what == "Survival":
            return np.exp(-rate * x) * sum((rate * x) ** n / math.factorial(n) for n in range(k))
        return (-1) ** what * math.perm(k + what - 1, what) * rate**k / (rate + x) ** (k + what)

    def formulas(self):
        makers = (self._measures, self._particular, self._kernel, self._renewal, self._differential)
        for kind, left, make, others in (found for maker in makers for found in maker()):
            try:
                right = make()
            except UnsuitableError:
                continue
            if 3 <= len(list(walk(right))) <= 70:
                yield Formula(kind, left, right, others)

    def _of(self, *stems):
        return [node for node in self.symbols.values() if node.data.stem in stems]

    def _measures(self):
        working = self.working
        for name, limit in working.limits.items():
            if not in_order([limit.N, limit.D], working.steps) and not limit.reason:

                def make(limit=limit):
                    return Node("fraction", (self.tree(limit.N), self.tree(limit.D)))

                yield "N/D", symbol(name, ""), make, self._of("p", "mu")

    def _particular(self):
        for name in ("mtsf", "availability"):
            *steps, (_, expr) = self.working.particular.steps(sp.Symbol(name)) or [
                (None, sp.S.Zero)
            ]
            if len(steps) <= 6 and not self.working.limits[name].reason:
                for step, value in reversed(steps):
                    expr = expr.xreplace({step: value})
                others = self._of("lambda", "alpha", "eta", "rho")
                yield "particular case", symbol(name, ""), lambda e=expr: self.tree(e), others

    def _kernel(self):
        definitions, rates = self.working.definitions, self._of("lambda", "alpha")
        for name, quantity in self.working.kernel.quantities.items():
            if left := self.symbols.get(name.name):
                yield "p, m or mu", left, lambda q=quantity: self.tree(definitions.total(q)), rates
                if quantity.family == "probability":
                    m, q = (
                        replace(left, data=replace(left.data, stem=stem)) for stem in ("m", "dQ")
                    )
                    yield (
                        "p, m or mu",
                        m,
                        lambda q=quantity: self.tree(definitions.moment(q)),
                        rates,
                    )
                    yield "kernel", q, lambda q=quantity: self.tree(definitions.density(q)), rates

    def _transform(self, quantity):
        expr = self.working.definitions.transform(quantity)
        if expr.has(sp.Integral) or quantity.tilde:
            raise UnsuitableError
        s = self.working.notation.s
        for f in expr.atoms(sp.Function):
            if not isinstance(f, Transform):
                x = sp.Dummy()
                form = ((1 - Transform(f.args[0], 0, x)) / x).diff(x, f.args[1])
                expr = expr.xreplace({f: form.xreplace({x: f.args[2]})})
        return float(self.value(self.tree(expr.xreplace({s: sp.Rational(str(S))}))))

    def _renewal(self):
        system = self.working.equations["availability"]
        try:
            kernel = {q: self._transform(q) for row in system.rows.values() for q in row}
            free = {i: sum(map(self._transform, row)) for i, row in system.free.items()}
        except UnsuitableError:
            return
        order, matrix = list(system.rows), np.eye(len(system.rows))
        for q, value in kernel.items():
            matrix[order.index(q.indices[0]), order.index(q.target)] -= value
        solved = np.linalg.solve(matrix, [free[i] for i in order])
        unknowns = {i: symbol("A", str(i), (), x, True) for i, x in zip(order, solved, strict=True)}
        kernels = {
            q: symbol("q", "{}{}".format(*q.indices), q.via, x, True) for q, x in kernel.items()
        }
        for i, row in system.rows.items():
            terms = [symbol("M", str(i), (), free[i], True)] * bool(free[i])
            terms += [Node("convolution", (kernels[q], unknowns[q.target])) for q in row]
            if terms:
                yield (
                    "recursion",
                    unknowns[i],
                    lambda t=terms: total(t),
                    [*unknowns.values(), *kernels.values()],
                )

    def _differential(self):
        rates = self.working.markov and self.working.markov.rates
        if not rates or len(rates) < len(self.table.statuses):
            return
        times = self.table.discounted_times(fmpq(*Fraction(str(S)).as_integer_ratio()), list(rates))
        chances = {i: symbol("P", str(i), (), float(x), True) for (i, _), x in times.items()}
        for i, row in rates.items():

            def make(i=i, row=row):
                terms = [
                    Node("minus", (product([self.tree(sp.Add(*row.values())), chances[i]]),))
                ] * bool(row)
                return total(
                    terms
                    + [product([self.tree(r[i]), chances[j]]) for j, r in rates.items() if i in r]
                    or [number(0)]
                )

            others = [*chances.values(), *self._of("lambda", "alpha", "eta", "rho")]
            yield "differential equation", replace(chances[i], kind="slope"), make, others


def _renamed(value):
    """Greek letters for the random tables' parameters."""
    if isinstance(value, dict):
        return {LETTERS.get(key, key): _renamed(item) for key, item in value.items()}
    if isinstance(value, str):
        return re.sub(r"\b(a|b|c|rg|rh)\b", lambda match: LETTERS[match[0]], value)
    return value


def _is_unknown(node):
    return node.kind == "symbol" and node.data.of_time


def _of_time(node):
    return any(
        _is_unknown(n) or n.kind in ("t", "convolution") or (n.kind == "law" and not n.parts)
        for n in walk(node)
    )


def walk(node):
    yield node
    for part in node.parts:
        yield from walk(part)


def _sites(node, path=()):
    yield path, node
    for k, part in enumerate(node.parts):
        yield from _sites(part, (*path, k))


def _put(node, path, new):
    if not path:
        return new
    parts = list(node.parts)
    parts[path[0]] = _put(parts[path[0]], path[1:], new)
    return replace(node, parts=tuple(parts))


def _typos_at(node, others, rng):
    """Each kind of typo that fits here, with the node that it makes."""
    parts, k = node.parts, rng.randrange(len(node.parts) or 1)
    numbers = [other for other in others if not _of_time(other)]
    if node.kind == "symbol":
        alike = [o for o in others if _of_time(o) == _of_time(node) and o != node]
        for kind, is_same in (("index", True), ("symbol", False)):
            found = [o for o in alike if (o.data.stem == node.data.stem) == is_same]
            if found and (is_same or not _of_time(node)):
                yield kind, rng.choice(found)
        if not _of_time(node):
            yield "power", Node("power", (node,), 2)
            yield "extra factor", product([node, rng.choice(numbers)])
    if node.kind == "sum":
        flipped = parts[k].parts[0] if parts[k].kind == "minus" else Node("minus", (parts[k],))
        yield "sign", total([*parts[:k], flipped, *parts[k + 1 :]])
        yield "missing term", total([*parts[:k], *parts[k + 1 :]])
        if alike := [other for other in others if _of_time(other) == _of_time(node)]:
            yield "extra term", total([*parts, rng.choice(alike)])
    if node.kind == "minus":
        yield "sign", parts[0]
    if node.kind == "product":
        if not _is_unknown(parts[k]):
            yield "missing factor", product([*parts[:k], *parts[k + 1 :]])
        if numbers:
            yield "extra factor", product([*parts[:k], rng.choice(numbers), *parts[k:]])
    if node.kind == "number":
        yield "number", number(node.data + 1)
    if node.kind == "power":
        yield "power", rng.choice([parts[0], replace(node, data=node.data + 1)])


def mutate(formula, rng):
    """A kind of typo is drawn first, so that the rare kinds are tried as often as they can be."""
    options = {}
    for path, node in _sites(formula.right):
        for kind, new in _typos_at(node, formula.others, rng):
            options.setdefault(kind, []).append((path, new))
    kind = rng.choice(sorted(options))
    return kind, _put(formula.right, *rng.choice(options[kind]))


def rewrite(node, rng):
    """The same value: shuffled, multiplied out, or with a common factor above and below."""
    parts = [rewrite(part, rng) for part in node.parts]
    if node.kind in ("sum", "product", "convolution"):
        rng.shuffle(parts)
    if node.kind == "product" and parts[0].kind == "sum" and rng.random() < 0.5:
        return total([product([term, *parts[1:]]) for term in parts[0].parts])
    if node.kind == "fraction" and rng.random() < 0.5:
        parts = [product([number(2), part]) for part in parts]
    if node.kind == "power" and rng.random() < 0.5:
        return product(parts * node.data)
    return replace(node, parts=tuple(parts))


class Printer:
    def __init__(self, style):
        self.style, self.is_latex = style, style not in ("plain", "unicode")

    def name(self, data):
        stem, subscript, via = data.stem, data.subscript, list(map(str, data.via))
        argument = "(t)" * (data.of_time or stem == "dQ")
        if (stem.isalpha() and stem[2:] and stem not in GREEK) or "_" in stem:
            return rf"\text{{{stem}}}" if self.is_latex else stem
        if self.style == "unicode":
            marks = subscript.translate(str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"))
            path = f"({','.join(via)})".translate(str.maketrans("0123456789()", "⁰¹²³⁴⁵⁶⁷⁸⁹⁽⁾"))
            return GREEK.get(stem, stem) + marks + path * bool(via) + argument
        if self.style == "plain":
            return (
                stem
                + f"_{subscript}" * bool(subscript)
                + f"^({','.join(via)})" * bool(via)
                + argument
            )
        text = "\\" * (stem in GREEK) + stem
        if via and self.style == "dot" and stem != "mu":
            return f"{text}_{{{subscript}.{''.join(via)}}}{argument}"
        path = "".join(via) if self.style == "bare" and stem != "mu" else f"({','.join(via)})"
        return text + f"_{{{subscript}}}" * bool(subscript) + f"^{{{path}}}" * bool(via) + argument

    def bracketed(self, node, *kinds):
        text = self(node)
        if node.kind not in kinds:
            return text
        return rf"\left[{text}\right]" if self.style == "brackets" else f"({text})"

    def __call__(self, node):
        kind, parts, latex = node.kind, node.parts, self.is_latex
        minus = "−" if self.style == "unicode" else "-"
        if kind == "sum":
            terms = [self.bracketed(part, "sum") for part in parts]
            return " ".join(
                [terms[0], *(f"{minus} {t[1:]}" if t[0] == minus else f"+ {t}" for t in terms[1:])]
            )
        if kind == "minus":
            return minus + self.bracketed(parts[0], "sum", "minus")
        if kind == "product":
            texts = [
                self.bracketed(p, "sum", "minus", "convolution", *["fraction"] * (not latex))
                for p in parts
            ]
            text = texts[0]
            for part in texts[1:]:
                dot = r" \cdot " if latex else "·"
                text += (
                    "*" if self.style == "plain" else dot if part[0].isdecimal() else " "
                ) + part
            return text
        if kind == "fraction" and latex:
            return rf"\frac{{{self(parts[0])}}}{{{self(parts[1])}}}"
        if kind == "fraction":
            below = self.bracketed(parts[1], "sum", "minus", "product", "fraction")
            return f"{self.bracketed(parts[0], 'sum', 'minus')}/{below}"
        if kind == "power":
            is_plain = (
                parts[0].kind == "symbol" and not parts[0].data.via and parts[0].data.stem != "p"
            )
            return f"{self(parts[0]) if is_plain else f'({self(parts[0])})'}^{node.data}"
        if kind == "exp":
            return f"e^{{{self(parts[0])}}}" if latex else f"exp({self(parts[0])})"
        if kind == "convolution":
            return (r" \otimes " if latex else " © ").join(
                self.bracketed(p, "sum", "minus") for p in parts
            )
        if kind == "law":
            clock, what = node.data
            if parts:
                marks = "*" + "'" * what
                return f"{clock}{f'^{{{marks}}}' if latex else marks}({self(parts[0])})"
            bar = rf"\bar{{{clock.upper()}}}" if latex else f"{clock.upper()}bar"
            return f"{clock if what == 'Density' else bar}(t)"
        if kind == "slope":
            return (
                rf"\frac{{d{self.name(node.data)}}}{{dt}}"
                if latex
                else f"d{self.name(node.data)}/dt"
            )
        return self.name(node.data) if kind == "symbol" else "t" if kind == "t" else str(node.data)

    def claim(self, formula, right):
        is_kernel = formula.kind == "kernel"
        side = self.bracketed(right, "sum", "convolution") + " dt" if is_kernel else self(right)
        is_particular = formula.kind in ("particular case", "differential equation")
        return {"says": f"{self(formula.left)} = {side}", "case": "particular" * is_particular}


@dataclass
class Trial:
    formula: str
    typo: str
    claim: dict
    is_changed: bool


def trials(seed, typos):
    """A random model, and claims on it: so many typos, and a rewriting of each formula used."""
    rng = random.Random(seed)
    plant = Plant(seed, stages=1 if seed % 4 == 0 else 2)
    by_kind = {}
    for formula in plant.formulas():
        # Under exponential laws, equal values would not show that two formulas are equal.
        if seed % 4 or formula.kind in ("particular case", "differential equation"):
            by_kind.setdefault(formula.kind, []).append(formula)
    found = []
    with np.errstate(all="ignore"):
        for _ in range(typos if by_kind else 0):
            formula = rng.choice(by_kind[rng.choice(sorted(by_kind))])
            printer, true = Printer(rng.choice(STYLES)), plant.value(formula.right)
            for typo, right in (mutate(formula, rng), ("none", rewrite(formula.right, rng))):
                is_changed = not math.isclose(plant.value(right), true, rel_tol=1e-9, abs_tol=1e-13)
                found.append(Trial(formula.kind, typo, printer.claim(formula, right), is_changed))
    return plant.document, found
