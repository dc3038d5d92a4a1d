"""A formula as MathML Core, which browsers set by themselves."""

from html import escape

from regenerate.output.formats.math_tree import Atom, Row, is_tall, tree

_ACCENTS = {"\u0303": "˜", "\u0302": "ˆ", "\u0307": "˙"}
_WIDTHS = {"\N{THIN SPACE}": 0.17, " ": 0.3, "\N{EM SPACE}": 1}


def _bracket(mark: str, *, grows: bool = False) -> str:
    return f'<mo stretchy="{str(grows).lower()}">{mark}</mo>'


def _atom(atom: Atom, is_script: bool) -> str:
    text = escape(atom.text)
    parts = [
        _row(part, is_script or (atom.kind == "scripts" and k > 0))
        for k, part in enumerate(atom.parts)
    ]
    match atom.kind:
        case "letter":
            return f"<mi>{text}</mi>"
        case "word":
            return f'<mi mathvariant="normal">{text}</mi>'
        case "number":
            return f"<mn>{text}</mn>"
        case "function":
            return f'<mo lspace="0" rspace="0.1em" movablelimits="true">{text}</mo>'
        case "sign" if text == "Ⓢ":  # Few fonts have it.
            return '<mtext class="circled">S</mtext>'
        case "sign" if is_script or text == "©":
            space = "0" if is_script else "0.22em"
            return f'<mo lspace="{space}" rspace="{space}">{text}</mo>'
        case "sign" | "operator":
            return f"<mo>{text}</mo>"
        case "space":
            return f'<mspace width="{_WIDTHS[text]}em"></mspace>'
        case "bracket":
            return _bracket(text)
        case "brackets":
            left, right = (_bracket(mark, grows=is_tall(atom.parts[0])) for mark in text)
            return f"<mrow>{left}{parts[0]}{right}</mrow>"
        case "fraction":
            return f"<mfrac>{parts[0]}{parts[1]}</mfrac>"
        case "matrix":
            return f"<mtable>{parts[0]}</mtable>"
        case "entries":
            return f"<mtr>{''.join(f'<mtd>{part}</mtd>' for part in parts)}</mtr>"
        case "root":
            return f"<msqrt>{parts[0]}</msqrt>"
        case "accent" if text not in _ACCENTS:  # A font's bar is lost on a capital.
            return f'<mrow class="barred">{parts[0]}</mrow>'
        case "accent":
            mark = f'<mo stretchy="false">{_ACCENTS[text]}</mo>'
            return f'<mover accent="true">{parts[0]}{mark}</mover>'
        case "mark":
            return f'<mrow class="changed">{parts[0]}</mrow>'
    base, low, high = atom.parts
    is_limit = base[0].text in ("lim", "∑", "∏")
    names = ("under", "over") if is_limit else ("sub", "sup")
    tag = "m" + names[0] * bool(low) + names[1] * bool(high)
    inside = "".join(own for own, row in zip(parts, atom.parts, strict=True) if row)
    return f"<{tag}>{inside}</{tag}>" if low or high else inside


def _row(row: Row, is_script: bool = False) -> str:
    inside = "".join(
        # A minus after another sign is a number's own.
        '<mo form="prefix">−</mo>'
        if k and atom.text == "−" and row[k - 1].kind == "sign"
        else _atom(atom, is_script)
        for k, atom in enumerate(row)
    )
    is_bare = len(row) == 1 or any(atom.kind == "entries" for atom in row)
    return inside if is_bare else f"<mrow>{inside}</mrow>"


def mathml(tex: str, *, is_display: bool = False) -> str:
    r"""
    >>> print(mathml(r"\frac{\mu_{0}}{2}"))
    <math><mfrac><msub><mi>μ</mi><mn>0</mn></msub><mn>2</mn></mfrac></math>
    """
    style = ' displaystyle="true"' * is_display
    return f"<math{style}>{_row(tree(tex))}</math>"
