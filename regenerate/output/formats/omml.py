"""A formula as Office Math, the markup of Word's own equations."""

from collections.abc import Iterator
from html import escape

from regenerate.output.formats.math_tree import Atom, Row, is_tall, tree

_FONT = '<w:rFonts w:ascii="Cambria Math" w:hAnsi="Cambria Math"/>'
_CHANGED = '<w:color w:val="BF0000"/>'


def _element(tag: str, *inside: str) -> str:
    return f"<m:{tag}>{''.join(inside)}</m:{tag}>"


def _setting(tag: str, value: str) -> str:
    return f'<m:{tag} m:val="{value}"/>'


def _run(text: str, style: str, colour: str) -> str:
    body = f'<m:t xml:space="preserve">{escape(text)}</m:t>'
    return _element("r", style and _element("rPr", style), f"<w:rPr>{_FONT}{colour}</w:rPr>", body)


def _scripts(atom: Atom, colour: str) -> str:
    base, low, high = (_row(part, colour) for part in atom.parts)
    _, has_low, has_high = map(bool, atom.parts)
    if atom.parts[0][0].text == "lim" and not has_high:
        return _element("limLow", _element("e", base), _element("lim", low))
    scripts = _element("sub", low) * has_low + _element("sup", high) * has_high
    tag = "s" + "Sub" * has_low + "Sup" * has_high
    return _element(tag, _element("e", base), scripts) if scripts else base


def _atom(atom: Atom, colour: str) -> str:
    if atom.kind == "scripts":
        return _scripts(atom, colour)
    parts = [_row(part, _CHANGED if atom.kind == "mark" else colour) for part in atom.parts]
    match atom.kind:
        case "letter" | "number" | "sign":
            return _run(atom.text, "", colour)
        case "brackets" if is_tall(atom.parts[0]):
            ends = _setting("begChr", atom.text[0]), _setting("endChr", atom.text[1])
            return _element("d", _element("dPr", *ends), _element("e", parts[0]))
        case "brackets":
            return parts[0].join(_run(mark, "", colour) for mark in atom.text)
        case "fraction":
            return _element("f", _element("num", parts[0]), _element("den", parts[1]))
        case "matrix":
            count = _setting("count", str(len(atom.parts[0][0].parts)))
            columns = _element("mc", _element("mcPr", count, _setting("mcJc", "center")))
            return _element("m", _element("mPr", _element("mcs", columns)), parts[0])
        case "entries":
            return _element("mr", *(_element("e", part) for part in parts))
        case "root":
            hidden = _element("radPr", _setting("degHide", "1"))
            return _element("rad", hidden, _element("deg"), _element("e", parts[0]))
        case "accent":
            mark = _setting("chr", atom.text.replace("\u0304", "\u0305"))
            return _element("acc", _element("accPr", mark), _element("e", parts[0]))
        case "mark":
            under = _element("barPr", _setting("pos", "bot"))
            return _element("bar", under, _element("e", parts[0]))
    # As text, so that LibreOffice takes no word for a command, and accepts a lone bracket.
    return _run(atom.text or "\N{ZERO WIDTH SPACE}", "<m:nor/>", colour)


def _operator(atom: Atom) -> Atom | None:
    base = atom.parts[0][0] if atom.kind == "scripts" else atom
    return base if base.kind == "operator" else None


def _pieces(row: Row, colour: str) -> Iterator[str]:
    k = 0
    while k < len(row):
        atom, k = row[k], k + 1
        if operator := _operator(atom):
            # Word's integral holds its integrand, which runs to the next sign.
            end = next((n for n in range(k, len(row)) if row[n].text in tuple("+−=,")), len(row))
            _, low, high = atom.parts or ((), (), ())
            hidden = _setting("subHide", "1") * (not low) + _setting("supHide", "1") * (not high)
            place = _setting("limLoc", "subSup" if operator.text == "∫" else "undOvr")
            yield _element(
                "nary",
                _element("naryPr", _setting("chr", operator.text), place, hidden),
                _element("sub", _row(low, colour) * bool(low)),
                _element("sup", _row(high, colour) * bool(high)),
                _element("e", _row(row[k:end], colour)),
            )
            k = end
        else:
            yield _atom(atom, colour)


def _row(row: Row, colour: str) -> str:
    """A row's markup, with a blank beside each sign that lacks an operand, as LibreOffice needs."""
    blank = Atom("word")
    padded: list[Atom] = []
    for atom in row:
        is_first = not padded or padded[-1].kind == "sign"
        needs_left = atom.kind == "sign" and atom.text not in "+−"
        padded += [blank, atom] if is_first and needs_left else [atom]
    if not row or (row[-1].kind == "sign" and row[-1].text != ","):
        padded.append(blank)
    return "".join(_pieces(tuple(padded), colour))


def omml(tex: str) -> str:
    return _element("oMath", _row(tree(tex), ""))
