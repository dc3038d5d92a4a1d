"""The errors that the package raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches


class RegenerateError(Exception):
    """A refusal, with a message meant for the user."""


class ModelError(RegenerateError):
    """A model that cannot be read, or that means nothing. One problem a line."""


def unknown(kind: str, name: str, known: Iterable[str]) -> ModelError:
    """The error for a name that is not among `known`, with the likeliest mend."""
    by_lower = {choice.lower(): choice for choice in known}
    close = get_close_matches(name.lower(), by_lower, n=1)
    if close:
        mend = f"; did you mean `{by_lower[close[0]]}`?"
    elif 0 < len(by_lower) <= 12:
        mend = f"; expected one of {', '.join(by_lower.values())}"
    else:
        mend = ""
    return ModelError(f"unknown {kind} `{name}`{mend}")
