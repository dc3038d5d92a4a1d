"""The one form of a model or claims document: dicts, lists, and text that knows its place."""

import re
import warnings
from collections.abc import Collection, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from numbers import Number

from regenerate.errors import ModelError, closest, unknown

MAX_NESTING = 20
MAX_STATES = 30_000
MOST_PROBLEMS = 100
MOST_WARNINGS = 40
LONGEST_MESSAGE = 600


class Text(str):
    """A scalar as typed, less the spaces round it. Its line is 0 if it came from no file."""

    line = 0
    place = ""
    """The file and line, where that file is not the document's own."""


Node = Text | list["Node"] | dict[Text, "Node"]


def text_at(value: str, line: int = 0, place: str = "") -> Text:
    text = Text(value.strip())
    text.line = line
    if place:
        text.place = place
    return text


def beside(where: Text, value: str) -> Text:
    """`value` as a Text with the file and line of `where`."""
    return text_at(value, where.line, where.place)


def located(origin: str, where: str, message: str) -> str:
    """`file:line: message` on one line of readable length, with no control characters."""
    line = getattr(where, "line", 0)
    place = getattr(where, "place", "") or (f"{origin}:{line}" if line else origin)
    if len(message) > LONGEST_MESSAGE:
        message = f"{message[: LONGEST_MESSAGE // 2]} … {message[-LONGEST_MESSAGE // 2 :]}"
    return "".join(c if c.isprintable() else " " for c in f"{place}: {message}")


class _EnoughError(ModelError):
    """Stops the reading once MOST_PROBLEMS have been found."""


# The document that is being read, with the place and subject that `Problems.at` has reached.
_READING: "ContextVar[tuple[Problems, str, str] | None]" = ContextVar("reading", default=None)


def caution(message: str) -> None:
    """Warn of a doubtful reading of the text in hand, at its place in the document."""
    if reading := _READING.get():
        problems, where, subject = reading
        problems.warn(where, f"{subject}: {message}" if subject else message)
    else:
        warnings.warn(message, stacklevel=1)


class Problems:
    """Collects a document's problems, so that the user hears of them all at once.

    With `is_quiet` there are no warnings, as befits a document that has been read before.
    """

    def __init__(self, origin: str, *, is_quiet: bool = False) -> None:
        self.origin, self._is_quiet = origin, is_quiet
        self.found: list[tuple[str, str]] = []
        self._warned: set[str] = set()

    def warn(self, where: str, message: str) -> None:
        text = located(self.origin, where, message)
        if self._is_quiet or text in self._warned or len(self._warned) > MOST_WARNINGS:
            return
        self._warned.add(text)
        if len(self._warned) > MOST_WARNINGS:
            text = f"{self.origin}: there are more warnings; mend these first"
        warnings.warn(text, stacklevel=1)

    def add(self, where: str, message: str) -> None:
        if len(self.found) == MOST_PROBLEMS:
            raise _EnoughError(
                f"{self._listing()}\n{self.origin}: there are more; mend these first"
            )
        self.found.append((where, message))

    @contextmanager
    def at(self, where: str, subject: str = "") -> Iterator[None]:
        """Note a ModelError from the block against the place of `where`, and carry on."""
        outer = _READING.set((self, where, subject))
        try:
            yield
        except _EnoughError:
            raise
        except ModelError as error:
            where = error.about if getattr(error.about, "line", 0) else where
            self.add(where, f"{subject}: {error}" if subject else str(error))
        finally:
            _READING.reset(outer)

    def quietly(self) -> AbstractContextManager[None]:
        """A context that drops errors and warnings, for text that is read again later."""
        return Problems(self.origin, is_quiet=True).at("")

    def _listing(self) -> str:
        found = sorted(
            self.found, key=lambda p: (bool(getattr(p[0], "place", "")), getattr(p[0], "line", 0))
        )
        return "\n".join(dict.fromkeys(located(self.origin, *problem) for problem in found))

    def refusal(self) -> ModelError:
        return ModelError(self._listing())

    def refuse_if_any(self) -> None:
        if self.found:
            raise self.refusal()


def keyword(text: str) -> str:
    """A key in its standard spelling: `Time unit` is `time_unit`."""
    return re.sub("[- ]", "_", text.lower())


def top_level(
    document: Node, keys: Collection[str], problems: Problems, kind: str, newest: int
) -> dict[str, tuple[Text, Node]]:
    """For each of `keys`, the key as typed (for its line) and its value; empty if absent.

    A misspelt key is a problem, but is read as the one it resembles, to find the others.
    """
    typed = document if isinstance(document, dict) else {}
    version = next((node for key, node in typed.items() if keyword(key) == "format"), "")
    number = re.fullmatch(r"([0-9]{1,9})(\.0)?", version) if isinstance(version, Text) else None
    if not version:
        problems.add(Text(), f"a {kind} file starts with `format: {newest}`")
    elif not number or not 0 < int(number[1]) <= newest:
        where = version if isinstance(version, Text) else ""
        cause = f"this version reads format {newest}, not `{version}`"
        if number and int(number[1]) > newest:
            # Its keys may mean something else.
            raise ModelError(located(problems.origin, where, f"{cause}; upgrade regenerate"))
        problems.add(where, cause)
    given: dict[str, tuple[Text, Node]] = dict.fromkeys(keys, (Text(), Text()))
    for key, node in sorted(typed.items(), key=lambda item: keyword(item[0]) not in keys):
        word = keyword(key)
        if word not in keys:
            problems.add(key, str(unknown("key", key, keys)))
            if (meant := closest(key, keys)) and not given[meant][0]:
                given[meant] = key, node
        elif given[word][0]:
            problems.add(key, f"`{key}` is given twice")
        else:
            given[word] = key, node
    return given


def as_text(node: Node, what: str) -> Text:
    if not isinstance(node, Text):
        hint = "; put it in quotes if it starts with a bracket" if isinstance(node, list) else ""
        raise ModelError(f"{what} must be a single piece of text{hint}")
    return node


def as_texts(node: Node, what: str) -> list[Text]:
    """A list of scalars; a lone scalar is a list of one."""
    if isinstance(node, list):
        return [as_text(item, f"each item of {what}") for item in node]
    return [as_text(node, what)] if node else []


def as_truth(node: Node, what: str) -> bool:
    """A yes-or-no value, which is False if it is left out."""
    word = as_text(node, what).lower()
    if word not in ("true", "yes", "false", "no", ""):
        raise ModelError(f"{what} must be true or false")
    return word in ("true", "yes")


def as_mapping(node: Node, what: str) -> dict[Text, Node]:
    if node == "":
        return {}
    if not isinstance(node, dict):
        raise ModelError(f"{what} must be a mapping of `name: value` pairs")
    return node


def fields(node: Node, *keys: str) -> dict[str, Node]:
    """A mapping with just these keys, absent ones empty. A bare value is the first key's."""
    found: dict[str, Node] = dict.fromkeys(keys, Text())
    if not isinstance(node, dict):
        return {**found, keys[0]: node}
    seen = set()
    for key, value in node.items():
        word = keyword(key)
        if word not in keys and value == "":
            raise ModelError(
                f"stray `{key}`; inside braces, put a list in [ ], text with a comma in quotes, "
                "and a point in decimals"
            )
        if word not in keys:
            raise unknown("key", key, keys)
        if word in seen:
            raise ModelError(f"`{key}` is given twice")
        seen.add(word)
        found[word] = value
    return found


def from_python(value: object, depth: int = 0) -> Node:
    """A document from Python's values. A number becomes its text, so 0.1 is exactly 1/10."""
    if depth > MAX_NESTING:
        raise ModelError(f"a model may nest at most {MAX_NESTING} deep")
    if isinstance(value, Mapping):
        mapping = {text_at(str(key)): from_python(item, depth + 1) for key, item in value.items()}
        if len(mapping) < len(value):
            raise ModelError(f"two of the keys {list(value)} read alike")
        return mapping
    if isinstance(value, list | tuple):
        return [from_python(item, depth + 1) for item in value]
    if value is None:
        return Text()
    if isinstance(value, str | Number):
        return text_at(str(value))
    raise ModelError(f"a model holds text, numbers, lists and dicts, not {type(value).__name__}")
