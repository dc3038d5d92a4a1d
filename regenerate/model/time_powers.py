"""Which parameters are rates and which are times, as their use in a model shows."""

from collections.abc import Iterator

import sympy as sp
from sympy import Expr

from regenerate.model.structure import Model


def _terms(expr: Expr, power: int) -> Iterator[tuple[Expr, int]]:
    """The products that must have this power of time. In (1 - p)*rate, p has none."""
    for term in sp.Add.make_args(expr):
        factors = sp.Mul.make_args(term)
        shares = [f for f in factors if f.is_Add and f.as_coeff_Add()[0] == 1]
        for share in shares:
            yield from _terms(share, 0)
        rest = [f for f in factors if f not in shares]
        sums = [f for f in rest if f.is_Add]
        if len(sums) == 1 and all(f.is_Integer for f in rest if f not in sums):
            yield from _terms(sums[0], power)
        else:
            yield sp.Mul(*rest), power


def time_powers(model: Model) -> dict[Expr, int]:
    """Each parameter's power of time, if all its uses agree: -1 for a rate, and 1 for a time."""
    uses = [(move.weight, 0 if move.clock else -1) for move in model.moves]
    uses += [(move.weight, 0) for move in model.entries]
    for law in (law for law in model.laws if law.family.is_scale_free):
        roles = zip(law.arguments, law.roles, strict=True)
        uses += [(argument, role.time_power) for argument, role in roles]
    found: dict[Expr, set[int]] = {}
    for _ in range(3):
        known = {symbol: min(powers) for symbol, powers in found.items() if len(powers) == 1}
        definitions = ((model.parameters[s.name].definition, p) for s, p in known.items())
        for use, wanted in dict.fromkeys([*uses, *(d for d in definitions if d[0] is not None)]):
            for term, power in _terms(use, wanted):
                number, rest = term.as_coeff_Mul()
                exponents = {b: e for b, e in rest.as_powers_dict().items() if b != 1}
                left = list(exponents) if len(exponents) == 1 else [*exponents.keys() - known]
                # In 0.01*n, the number may be the rate.
                is_count = number.is_Integer or abs(number) == sp.S.Half or not power
                if (
                    is_count
                    and len(left) == 1
                    and left[0].is_Symbol
                    and abs(exponents[left[0]]) == 1
                ):
                    others = sum(known[b] * e for b, e in exponents.items() if b != left[0])
                    if (own := (power - others) * exponents[left[0]]).is_Integer:
                        found.setdefault(left[0], set()).add(int(own))
    return {symbol: min(powers) for symbol, powers in found.items() if len(powers) == 1}
