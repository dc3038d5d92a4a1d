"""Word's equations (Office Math Markup Language) as text that the grammar of rates reads."""

import re

from regenerate.errors import ModelError
from regenerate.reading.tables.formats.archives import Element, attributes, is_on, tag
from regenerate.reading.tables.messages import STRUCK

_WRAPPERS = {
    *("oMathPara", "oMath", "e", "num", "den", "sub", "sup", "deg", "fName", "r"),
    *("box", "borderBox", "ins", "moveTo", "sdt", "sdtContent"),
}
_MARKS = {"del", "bookmarkStart", "bookmarkEnd", "proofErr", "lastRenderedPageBreak"}
_KINDS = {
    **dict.fromkeys(["acc", "bar", "groupChr"], "a bar or an accent"),
    **dict.fromkeys(["m", "eqArr", "br"], "several lines or columns"),
    "nary": "a sum or an integral",
}
_INVISIBLE = str.maketrans("\u2062", " ", "\u2061\u2063")


def _setting(element: Element, name: str, default: str) -> str:
    found = element.find(f"{{*}}{tag(element)}Pr/{{*}}{name}")
    return default if found is None else attributes(found).get("val", default)


def _part(element: Element, name: str) -> str:
    return "".join(map(linear, element.findall(f"{{*}}{name}"))).strip()


def _scripts(element: Element) -> str:
    """A base with its subscript and superscript. Word shows no brackets round the base."""
    sub, sup = _part(element, "sub"), _part(element, "sup")
    base = _part(element, "e")
    if element.find("{*}e/{*}f") is not None:
        base = f"({base})"
    return base + f"_{{{sub}}}" * bool(sub) + f"^{{{sup}}}" * bool(sup)


def _delimited(element: Element) -> str:
    opening, closing = _setting(element, "begChr", "("), _setting(element, "endChr", ")")
    inside = _setting(element, "sepChr", "|").join(map(linear, element.findall("{*}e")))
    return opening.replace("{", "(") + inside + closing.replace("}", ")")


def linear(element: Element) -> str:
    """An equation as one line of text. A ModelError names a construct that no rate can have."""
    kind = tag(element)
    if kind == "t":
        return str(element.text or "").translate(_INVISIBLE)
    if kind == "rPr" and is_on(element.find("{*}strike")):
        raise ModelError(STRUCK)
    if kind in _WRAPPERS:
        return ("\n" * (kind == "oMathPara")).join(map(linear, element))
    if kind.endswith("Pr") or kind in _MARKS or kind.startswith(("comment", "move")):
        return ""
    if kind in ("sSub", "sSup", "sSubSup"):
        return _scripts(element)
    if kind == "d":
        return _delimited(element)
    if kind == "f" and _setting(element, "type", "bar") != "noBar":
        return rf"\frac{{{_part(element, 'num')}}}{{{_part(element, 'den')}}}"
    if kind == "rad":
        inside, degree = _part(element, "e"), _part(element, "deg")
        return f" (({inside})^(1/({degree})))" if degree else f" sqrt({inside})"
    if kind == "func":
        name, argument = _part(element, "fName"), _part(element, "e")
        is_closed = re.fullmatch(r"\([^()]*\)", argument)
        return f" {name}{argument}" if is_closed else f" {name}({argument})"
    what = _KINDS.get(kind, "a construction")
    raise ModelError(f"the cell's equation has {what}, which cannot be read; type it as text")
