"""YAML files and Python dicts to one plain form: dicts, lists, and text that knows its line."""

import codecs
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from numbers import Number
from pathlib import Path

import yaml

from regenerate.errors import ModelError, unknown

MAX_BYTES = 20_000_000
MAX_ITEMS = 2_000_000
MAX_NESTING = 20
LONG_FILE = 50_000


class Text(str):
    """A scalar as typed, less the spaces round it. Its line is 0 if it came from no file."""

    line = 0


Node = Text | list["Node"] | dict[Text, "Node"]


def text_at(value: str, line: int = 0) -> Text:
    text = Text(value.strip())
    text.line = line
    return text


class Problems:
    """Collects a document's problems, so that the user hears of them all at once."""

    def __init__(self, origin: str) -> None:
        self.origin = origin
        self.found: list[tuple[int, str]] = []

    def add(self, where: str, message: str) -> None:
        self.found.append((getattr(where, "line", 0), message))

    @contextmanager
    def at(self, where: str, subject: str = "") -> Iterator[None]:
        """Note a ModelError from the block against the line of `where`, and carry on."""
        try:
            yield
        except ModelError as error:
            self.add(where, f"{subject}: {error}" if subject else str(error))

    def refuse_if_any(self) -> None:
        if self.found:
            lines = [
                f"{self.origin}{f':{line}' if line else ''}: {message}"
                for line, message in sorted(self.found, key=lambda problem: problem[0])
            ]
            raise ModelError("\n".join(lines))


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
    """False if it is left out."""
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
        if key.lower() not in keys and value == "":
            raise ModelError(
                f"stray `{key}`; inside braces, put a list in [ ], text with a comma in quotes, "
                "and a point in decimals"
            )
        if key.lower() not in keys:
            raise unknown("key", key, keys)
        if key.lower() in seen:
            raise ModelError(f"`{key}` is given twice")
        seen.add(key.lower())
        found[key.lower()] = value
    return found


def from_python(value: object, depth: int = 0) -> Node:
    """Numbers become the text that Python prints for them, so 0.1 is exactly 1/10."""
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


def _decode(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise ModelError(f"{path}: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise ModelError(f"{path}: a file may have at most {MAX_BYTES} bytes")
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return data.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise ModelError(f"{path}:{line}: this is not UTF-8; save the file as UTF-8") from None


class _Converter:
    def __init__(self, problems: Problems) -> None:
        self.problems = problems
        self.items = 0

    def convert(self, node: yaml.Node, depth: int = 0) -> Node:
        self.items += 1
        if depth > MAX_NESTING or self.items > MAX_ITEMS:
            raise RecursionError
        if isinstance(node, yaml.ScalarNode):
            empty = not node.style and node.value in ("~", "null")
            text = text_at("" if empty else node.value, node.start_mark.line + 1)
            if re.search(r"[\x00-\x08\x0b-\x1f]", node.value):
                self.problems.add(
                    text, "a backslash in double quotes made a control character; use single quotes"
                )
            return text
        if isinstance(node, yaml.SequenceNode):
            return [self.convert(item, depth + 1) for item in node.value]
        pairs: list[tuple[Text, Node]] = []
        for key_node, value_node in node.value:
            line = key_node.start_mark.line + 1
            if not isinstance(key_node, yaml.ScalarNode):
                self.problems.add(text_at("", line), "a key must be plain text")
                continue
            key, value = text_at(key_node.value, line), self.convert(value_node, depth + 1)
            last = pairs[-1][1] if pairs else None
            bare = value == "" and getattr(node, "flow_style", False)
            if bare and isinstance(last, Text) and last.count("(") > last.count(")"):
                # YAML splits `{law: erlang(2, eta)}` at the comma.
                pairs[-1] = (pairs[-1][0], text_at(f"{last}, {key}", last.line))
            else:
                pairs.append((key, value))
        mapping: dict[Text, Node] = {}
        for key, value in pairs:
            if key in mapping:
                self.problems.add(key, f"`{key}` is given twice")
            mapping[key] = value
        return mapping


def _compose(text: str) -> yaml.Node | None:
    """libyaml scans a long file five times as fast. PyYAML's own scanner explains a bad one."""
    if len(text) > LONG_FILE and yaml.__with_libyaml__:
        from yaml._yaml import CParser

        # The composer stays in Python, where deep nesting is an error and not a crash.
        class Loader(yaml.composer.Composer, CParser, yaml.resolver.BaseResolver):
            def __init__(self, stream: str) -> None:
                CParser.__init__(self, stream)
                yaml.composer.Composer.__init__(self)
                yaml.resolver.BaseResolver.__init__(self)

        with suppress(yaml.YAMLError):
            return Loader(text).get_single_node()
    return yaml.BaseLoader(text).get_single_node()


def read_file(path: Path) -> Node:
    problems = Problems(str(path))
    try:
        # Text pasted from a page has no-break spaces, which YAML does not take for spaces.
        text = _decode(path).replace("\N{NO-BREAK SPACE}", " ")
        root = _compose(text)
        document = _Converter(problems).convert(root) if root else Text()
    except yaml.MarkedYAMLError as error:
        line = f":{error.problem_mark.line + 1}" if error.problem_mark else ""
        cause = ", ".join(filter(None, [error.context, error.problem]))
        if "'\\t' that cannot" in cause:
            cause = "it has a tab; use spaces"
        elif "mapping values are not allowed" in cause:
            cause += "; check the indentation, and put text that holds a colon in quotes"
        elif "double-quoted scalar" in cause and "escape" in cause:
            cause += "; put text that holds a backslash in single quotes"
        elif "flow" in cause and "{" in cause:
            cause += "; put a formula that holds braces in single quotes"
        elif "'`' that cannot" in cause:
            cause = "it has a backquote; delete any ``` lines round its text"
        raise ModelError(f"{path}{line}: this is not valid YAML: {cause}") from None
    except yaml.YAMLError:
        raise ModelError(f"{path}: this is not a text file; save it as UTF-8") from None
    except RecursionError:
        raise ModelError(
            f"{path}: a file may nest {MAX_NESTING} deep and hold {MAX_ITEMS} items at most"
        ) from None
    problems.refuse_if_any()
    return document
