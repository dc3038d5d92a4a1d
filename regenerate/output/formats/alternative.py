"""A picture's alternative text, for a reader who cannot see it."""

from regenerate.output.document import Diagram, Figure, Prose
from regenerate.output.formats.math_tree import Atom, Row, tree
from regenerate.output.terminal import harmless


def _spelled(row: Row) -> str:
    return "".join(map(_atom, row))


def _operand(row: Row) -> str:
    return _spelled(row) if len(row) == 1 else f"({_spelled(row)})"


def _atom(atom: Atom) -> str:
    match atom.kind:
        case "scripts":
            base, low, high = atom.parts
            return _spelled(base) + _spelled(low) + f"^{_operand(high)}" * bool(high)
        case "fraction":
            return "/".join(map(_operand, atom.parts))
        case "root":
            return f"√{_operand(atom.parts[0])}"
        case "brackets":
            return _spelled(atom.parts[0]).join(atom.text)
    return "".join(map(_spelled, atom.parts)) + atom.text


def _plain(text: Prose) -> str:
    return "".join(_spelled(tree(s.text)) if s.is_math else harmless(s.text) for s in text)


def description(block: Diagram | Figure) -> str:
    if isinstance(block, Diagram):
        size = f"States: {len(block.nodes)}. Arrows: {len(block.arrows)}."
        return f"{_plain(block.caption)} {size}"
    return f"Plot: {_plain(block.caption)}"
