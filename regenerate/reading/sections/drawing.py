"""The keys of a state that only the diagram uses: its units' conditions, and its position."""

import re
from collections.abc import Iterable

from regenerate.errors import ModelError
from regenerate.model.structure import State
from regenerate.reading.documents.nodes import Node, as_texts

LONGEST_CONDITION = 60
LAST_PLACE = 20

_CODE = re.compile(r"[^\W_][\w'′*+/{}-]{0,7}")
_WORD = re.compile(
    r"[A-Z][a-z]{3,}|[a-z]{4,}|[Uu]p|[Oo]n|[Oo]ff|[Nn]ew|[Oo]ld|[Bb]ad|[Hh]ot|[Dd]ry|[Ww]et"
)


def is_list_of_codes(text: str) -> bool:
    """Whether a description is plainly the conditions of some units.

    >>> [is_list_of_codes(text) for text in ("O, Cs", "(O, Fur)", "N_o, F_r", "Fur")]
    [True, True, True, False]
    >>> [is_list_of_codes(text) for text in ("up, idle", "Good, cold", "A fails, B on", "(Fur)")]
    [False, False, False, True]
    """
    is_bracketed = text[:1] + text[-1:] in ("()", "[]")
    codes = [code.strip() for code in re.split("[,;]", text[1:-1] if is_bracketed else text)]
    words = [code for code in codes if _WORD.fullmatch(code)]
    return (
        len(text) <= LONGEST_CONDITION
        and (is_bracketed or len(codes) > 1)
        and all(map(_CODE.fullmatch, codes))
        and not any(len(code) > 5 and code.isalpha() and code.isupper() for code in codes)
        and not any(len(word) > 5 for word in words)
        and len(words) < len(codes)
    )


def read_condition(node: Node, about: str) -> str:
    """The text of `condition`, or else an `about` that is a list of codes."""
    text = " ".join(", ".join(as_texts(node, "`condition`")).split())
    if len(text) > LONGEST_CONDITION:
        raise ModelError(
            f"`condition` stands inside the state in the diagram, so it may have at most "
            f"{LONGEST_CONDITION} characters; put a longer text in `about`"
        )
    about = " ".join(about.split())
    return text or (about if is_list_of_codes(about) else "")


def read_position(node: Node, earlier: Iterable[State]) -> tuple[float, float] | None:
    if node == "":
        return None
    parts = node if isinstance(node, list) else []
    numbers = [
        float(part)
        for part in parts
        if isinstance(part, str) and re.fullmatch(r"[0-9]{1,9}(\.[0-9]+)?", part)
    ]
    if not len(parts) == len(numbers) == 2 or max(numbers) > LAST_PLACE:
        raise ModelError(
            f"write `at: [column, row]` with two numbers from 0 to {LAST_PLACE}, as in `at: [2, 1]`"
        )
    column, row = numbers
    for other in earlier:
        if other.at and max(abs(other.at[0] - column), abs(other.at[1] - row)) < 1 - 1e-9:
            raise ModelError(
                f"{other.name} is at [{other.at[0]:g}, {other.at[1]:g}]; "
                "put the two at least one column or one row apart"
            )
    return column, row
