"""The numerical code that a module carries, as source, since it must stand alone."""

import ast
import inspect
import re
from collections.abc import Collection, Iterable
from types import ModuleType

from regenerate.model.families import Family
from regenerate.numeric import overlaps, quadrature, wide
from regenerate.numeric.integrals import Integrand


def _family_source(family: type[Family]) -> str:
    names = ("quantile", "tails", *family.helpers)
    methods = (inspect.getsource(getattr(family, name)) for name in names)
    return f"class _{family.__name__}:\n" + "\n".join(methods)


def _private_copy(modules: Iterable[ModuleType], more: Iterable[str] = ()) -> str:
    """Each name at the top level gains a leading underscore, which no name of a model can take."""
    names, codes = list[str](), []
    for source in map(inspect.getsource, modules):
        body = ast.parse(source).body
        imports = [node for node in body if isinstance(node, ast.Import | ast.ImportFrom)]
        names += [node.name for node in body if isinstance(node, ast.FunctionDef | ast.ClassDef)]
        names += [ast.unparse(node.targets[0]) for node in body if isinstance(node, ast.Assign)]
        codes.append("\n".join(source.splitlines()[imports[-1].end_lineno :]).strip() + "\n")
    return re.sub(rf"\b({'|'.join(names)})\b", r"_\1", "\n\n".join([*codes, *more])).rstrip()


def quadrature_source(calls: Collection[Integrand]) -> str:
    families = dict.fromkeys(law.family for call in calls for law in call.laws)
    modules = [quadrature, overlaps] if any(call.running for call in calls) else [quadrature]
    return _private_copy(modules, map(_family_source, families))


def wide_source() -> str:
    return _private_copy([wide])
