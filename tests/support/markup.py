"""Formulas in LaTeX, MathML and Word's markup, each read back to the same plain spelling.

In it a fraction is frac{a}{b}, and scripts are _{a}^{b}. A matrix is matrix{a¦b‖c¦d} between
its brackets. It shares no code with the writers.
"""

import io
import re
import unicodedata
import zipfile

from lxml import etree, html

OFFICE = {
    "w": "http://schemas.openxmlformats.org/wordprocessingml/2006/main",
    "m": "http://schemas.openxmlformats.org/officeDocument/2006/math",
}
_SIGNS = {
    "int": "∫",
    "sum": "∑",
    "infty": "∞",
    "to": "→",
    "times": "×",
    "cdot": "⋅",
    "ldots": "…",
    "cdots": "⋯",
    "prod": "∏",
    "neq": "≠",
    "in": "∈",
    "approx": "≈",
    "otimes": "⊗",
    "dagger": "†",
    "backslash": "∖",
    "prime": "'",
    "rgconv": "©",
    "rgstieltjes": "S",
    "rgsign": "mark",
    "rgmark": "mark",
}
_ACCENTS = {"˜": "tilde", "\u0303": "tilde", "\u0305": "bar"}


def _plain(text):
    """Spaces, typefaces and the place of a prime are left to each format."""
    text = re.sub(r"[\s\u200b]", "", unicodedata.normalize("NFKC", text))
    text = text.translate(str.maketrans("−∗′", "-*'"))
    return re.sub("('+)}", r"}\1", text).replace("^{}", "")


def _command(match):
    name = match[1]
    case = "SMALL" if name.islower() else "CAPITAL"
    try:
        return unicodedata.lookup(f"GREEK {case} LETTER {name.replace('mbda', 'mda')}")
    except KeyError:
        return _SIGNS.get(name, name)


def _matrix(match):
    left, right = "()" if match[1] == "p" else "||"
    body = re.sub(r"(?<!\\)&", "¦", match[2].replace(r"\\", "‖"))
    return f"{left}matrix{{{body}}}{right}"


def _without_matrices(tex):
    return re.sub(r"\{\\begin\{([pv])matrix\}(.*?)\\end\{\1matrix\}\}", _matrix, tex, flags=re.S)


def from_latex(tex):
    tex = re.sub(r"\\makebox\[[^]]*\]\[l\]\{\$\\displaystyle|\$\}", "", _without_matrices(tex))
    tex = re.sub(r"\\\\\*?|\\(notag|quad|allowbreak|bigg?[lr]?)(?![a-z])|\\[,! ]|[&~]", " ", tex)
    tex = re.sub(r"(\^\{[^{}]*\})(_\{[^{}]*\})", r"\2\1", tex)
    tex = re.sub(r"\\(?:mathrm|mathbf|mathcal|text)\{([^{}]*)\}", r" \1", tex)
    tex = re.sub(r"\\([a-zA-Z]+)", _command, re.sub(r"\\([_{}])", r"\1", tex))
    return _plain(re.sub(r"(?<![_^])\{\}", "", tex))


def _mathml(node):
    parts = [_mathml(child) for child in node]
    inside = (node.text or "") + "".join(parts)
    forms = {
        "mfrac": "frac{%s}{%s}",
        "msub": "%s_{%s}",
        "munder": "%s_{%s}",
        "msup": "%s^{%s}",
        "msubsup": "%s_{%s}^{%s}",
        "munderover": "%s_{%s}^{%s}",
    }
    if node.tag in forms:
        return forms[node.tag] % tuple(parts)
    if node.tag == "mtable":
        return f"matrix{{{'‖'.join(parts)}}}"
    if node.tag == "mtr":
        return "¦".join(parts)
    if node.tag == "mover":
        return f"{_ACCENTS[parts[1]]}{{{parts[0]}}}"
    name = {"msqrt": "sqrt", "barred": "bar", "changed": "mark"}.get(node.get("class", node.tag))
    return f"{name}{{{inside}}}" if name else inside


def from_mathml(nodes):
    return _plain("".join(map(_mathml, nodes)))


def _omml(node):
    tag = etree.QName(node).localname
    parts = {etree.QName(child).localname: _omml(child) for child in node}

    def setting(name):
        return node.xpath(f"string(*/m:{name}/@m:val)", namespaces=OFFICE)

    scripts = "".join(
        f"{mark}{{{parts[name]}}}"
        for name, mark in [("lim", "_"), ("sub", "_"), ("sup", "^")]
        if parts.get(name)
    )
    match tag:
        case "f":
            return f"frac{{{parts['num']}}}{{{parts['den']}}}"
        case "d":
            return setting("begChr") + parts["e"] + setting("endChr")
        case "m":
            return f"matrix{{{'‖'.join(map(_omml, node.iterfind('m:mr', OFFICE)))}}}"
        case "mr":
            return "¦".join(map(_omml, node))
        case "nary":
            return setting("chr") + scripts + parts["e"]
        case "acc" | "rad" | "bar":
            name = {"rad": "sqrt", "bar": "mark"}.get(tag) or _ACCENTS[setting("chr")]
            return f"{name}{{{parts['e']}}}"
    return parts["e"] + scripts if scripts else (node.text or "") + "".join(map(_omml, node))


def from_omml(nodes):
    return _plain("".join(map(_omml, nodes)))


def word_body(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return etree.fromstring(archive.read("word/document.xml"))


def latex_displays(tex):
    """The numbered equations, in order."""
    blocks = re.findall(r"\\begin\{align\}(.*?)\\end\{align\}", _without_matrices(tex), re.S)
    found, lines = [], ""
    for line in (line for block in blocks for line in re.split(r"\\\\\*?", block)):
        lines += line
        if r"\notag" not in line:
            found.append((f"({len(found) + 1})", from_latex(lines)))
            lines = ""
    return found


def _numbered(rows):
    found, lines = [], ""
    for formula, number in rows:
        lines += formula
        if number:
            found.append((number, lines))
            lines = ""
    return found


def html_displays(text):
    rows = html.fromstring(text).xpath("//table[@class='equations'][tr/td[last()]/text()]/tr")
    return _numbered((from_mathml(row.iter("math")), row[-1].text) for row in rows)


def word_displays(data):
    path = "//w:tbl[.//w:fldSimple[contains(@w:instr, 'SEQ Equation')]]/w:tr"
    return _numbered(
        (
            from_omml(row.iterfind(".//m:oMath", OFFICE)),
            "".join(row.xpath(".//w:t/text()", namespaces=OFFICE)),
        )
        for row in word_body(data).xpath(path, namespaces=OFFICE)
    )
