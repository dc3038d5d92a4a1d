"""How far an operator reaches where the printed formula has no brackets to say so."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from regenerate.checking.text.syntax import Syntax

Items = Sequence[Syntax]


def joined(factors: Items) -> Syntax:
    return Syntax("product", "", factors[0].start, factors[-1].end, tuple(factors))


def _term(signed: Syntax, factors: Items) -> Syntax:
    return replace(signed, children=(joined(factors),))


def _position(term: Syntax, *operators: str) -> int | None:
    factors = enumerate(term.children[0].factors)
    return next((k for k, f in factors if f.kind == "operator" and f.text in operators), None)


def _bracketed(terms: Items, start: int, end: int | None) -> Syntax:
    """The terms bracketed together, from the first's factor `start` to the last's factor `end`."""
    first, last = terms[0].children[0].factors, terms[-1].children[0].factors
    head = replace(_term(terms[0], first[start:]), start=first[start].start)
    inside = [replace(head, text="") if start else _term(terms[0], first), *terms[1:-1]]
    inside.append(replace(_term(terms[-1], last[:end]), end=last[:end][-1].end))
    body = Syntax("sum", "", inside[0].start, inside[-1].end, tuple(inside))
    whole = _term(terms[0], [*first[:start], body, *(last[end:] if end else ())])
    return replace(whole, text=terms[0].text if start else "", end=terms[-1].end)


def regrouped(
    terms: Items, has_letter: Callable[[Syntax, Syntax], bool], mark: Callable[[Items], int | None]
) -> Items:
    """The terms of a sum, with ∫ a + b dt, lim a + b and a + b| each made into one.

    `has_letter` says whether a term holds an operator's letter, and `mark` finds a differential.
    """
    for i, term in enumerate(terms):
        factors, later = term.children[0].factors, terms[i + 1 :]
        k = _position(term, "int")
        if k is not None and factors[k + 1 :] and mark(factors[k + 1 :]) is None:
            for j, other in enumerate(later, i + 1):
                if end := mark(other.children[0].factors):
                    whole = _bracketed(terms[i : j + 1], k + 1, end)
                    return regrouped([*terms[:i], whole, *terms[j + 1 :]], has_letter, mark)
        k = _position(term, "lim")
        is_last = not any(part.text == "lim" for other in later for part in other.walk())
        if k is not None and factors[k + 1 :] and is_last:
            dependent = [j for j, other in enumerate(later, i + 1) if has_letter(other, factors[k])]
            if dependent:
                return [*terms[:i], _bracketed(terms[i:], k + 1, None)]
    k = _position(terms[-1], "|")
    if k and all(_position(term, "|", "lim") is None for term in terms[:-1]):
        bar = terms[-1].children[0].factors[k]
        if any(has_letter(term, bar) for term in terms[:-1]):
            return [_bracketed(terms, 0, k)]
    return terms


def under_sum(convolution: Syntax) -> Items | None:
    """The factors of Σ a © b regrouped as Σ (a © b), or None if there is no Σ."""
    first, *rest = convolution.children
    for k, factor in enumerate(first.factors[:-1]):
        if (factor.kind, factor.text) == ("operator", "sum"):
            head = joined(first.factors[k + 1 :])
            inside = replace(convolution, children=(head, *rest), start=head.start)
            return [*first.factors[: k + 1], inside]
    return None
