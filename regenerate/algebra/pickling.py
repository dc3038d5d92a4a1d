"""Formulas pickled exactly as they stand. Left to itself, sympy multiplies out 2*(a + b)."""

import io
import pickle
from typing import Any

from sympy import Add, Expr, Mul, Pow


def _unevaluated(kind: type[Expr], *arguments: Expr) -> Expr:
    return Pow(*arguments, evaluate=False) if kind is Pow else kind._from_args(arguments)


class _Pickler(pickle.Pickler):
    def reducer_override(self, part: Any) -> Any:
        if type(part) in (Add, Mul, Pow):
            return _unevaluated, (type(part), *part.args)
        return NotImplemented


class Verbatim:
    """It is pickled as its `contents`, and those are what loading gives."""

    def __init__(self, contents: Any) -> None:
        self.contents = contents

    def __reduce__(self) -> tuple[Any, ...]:
        data = io.BytesIO()
        _Pickler(data).dump(self.contents)
        return pickle.loads, (data.getvalue(),)
