"""The errors that the package raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches
from itertools import islice

# More names than these take too long to search for a likeness.
MOST_COMPARED = 500


class RegenerateError(Exception):
    """A refusal, with a message meant for the user."""


class ModelError(RegenerateError):
    """A model that cannot be read, or that means nothing. One problem a line."""

    about: str = ""
    """The text at fault, which may know its own place in a file."""


def closest(name: str, known: Iterable[str]) -> str | None:
    """The one of `known` that `name` is most likely a slip for."""
    by_lower = {choice.lower(): choice for choice in islice(known, MOST_COMPARED)}
    close = get_close_matches(name.lower()[:100], by_lower, n=1)
    return by_lower[close[0]] if close else None


def unknown(kind: str, name: str, known: Iterable[str]) -> ModelError:
    """The error for a name that is not among `known`, with the likeliest mend."""
    choices = list(dict.fromkeys(islice(known, MOST_COMPARED)))
    if close := closest(name, choices):
        mend = f"; did you mean `{close}`?"
    elif 0 < len(choices) <= 12:
        mend = f"; expected one of {', '.join(choices)}"
    else:
        mend = ""
    error = ModelError(f"unknown {kind} `{name}`{mend}")
    error.about = name
    return error
