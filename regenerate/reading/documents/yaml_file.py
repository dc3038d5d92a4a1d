"""A YAML file as a document. It is built from the parser's events, so a limit stops it at once."""

import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml

from regenerate.errors import ModelError
from regenerate.reading.documents.decoding import decoded, read_bytes
from regenerate.reading.documents.nodes import (
    MAX_NESTING,
    MAX_STATES,
    Node,
    Problems,
    Text,
    beside,
    keyword,
    text_at,
)

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".docx", ".tex", ".md")
MAX_ITEMS = 400_000
MAX_CHARACTERS = 20_000_000
# libyaml scans a long file ten times as fast. PyYAML's own scanner explains a bad one better.
LONG_FILE, LONGEST_EXPLAINED = 50_000, 150_000

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f]")
_WHOLE = re.compile(r"[-+−]?[0-9]+")
_DECIMALS = re.compile(r"[0-9]+([eE][-+−]?[0-9]+|\s*[×x].*|\s*%)?")
# Keys of free text, and those that may follow one with no colon and no value.
_FREE_TEXTS, _BARE_KEYS = ("about", "note", "where"), ("value", "unit", "law", "tags")
_CUT_SHORT = re.compile(
    r"""^ *(?:title|source|about|where|note) *: +[^\s'"#][^#\n]* (#[0-9]+)""", re.MULTILINE | re.I
)
_HINTS = {
    "mapping values are not allowed": "check the indentation, and put text that holds a colon in "
    "quotes; a title above the keys needs `#` or `title:` before it",
    "could not find expected ':'": "write `name: value`, with a space after the colon",
    "escape": "put text that holds a backslash in single quotes",
    "flow.*{": "put a formula that holds braces in single quotes",
    "flow": "check that its brackets are closed",
    "alias|anchor": "put text that starts with `*` or `&` in quotes",
    "block": "check for a space too many or too few before this line, and put text that "
    "starts with a bracket in quotes",
}

Event = Any


class _Builder:
    def __init__(self, events: Iterator[Event], problems: Problems) -> None:
        self.events, self.problems = events, problems
        self.items = self.characters = self.deepest = 0
        self.cut_texts: dict[tuple[int, int], Text] = {}
        """Free text that a comma has cut inside braces, by where its mapping starts."""
        # Each with its items, its characters and its own depth.
        self.anchors: dict[str, tuple[Node, int, int, int]] = {}

    def refuse(self, event: Event, cause: str) -> ModelError:
        self.problems.add(text_at("", event.start_mark.line + 1), cause)
        return self.problems.refusal()

    def document(self) -> Node:
        documents: list[Node] = []
        for event in self.events:
            if isinstance(event, yaml.NodeEvent) and (node := self.node(event, 0)) != "":
                if documents:
                    raise self.refuse(event, "a second document starts here; delete the `---`")
                documents.append(node)
        if cut := list(self.cut_texts.values()):
            lines = [*dict.fromkeys(str(text.line) for text in cut[1:])]
            others = f" (so too on line{'s' * (len(lines) > 1)} {', '.join(lines)})" * bool(lines)
            self.problems.add(
                cut[0], f'inside braces, put text with a comma in quotes: "{cut[0]}"{others}'
            )
        return documents[0] if documents else Text()

    def count(self, event: Event, items: int, characters: int, depth: int) -> None:
        self.items += items
        self.characters += characters
        if depth > self.deepest:
            self.deepest = depth
            if depth > MAX_NESTING:
                raise self.refuse(event, f"a file may nest at most {MAX_NESTING} deep")
        if self.items > MAX_ITEMS or self.characters > MAX_CHARACTERS:
            raise self.refuse(
                event,
                f"a file may hold at most {MAX_ITEMS:,} items and {MAX_CHARACTERS:,} characters, "
                "with each alias counted in full",
            )

    def node(self, event: Event, depth: int) -> Node:
        if event.anchor is None:
            return self.contents(event, depth)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.refuse(
                    event,
                    f"the alias `*{event.anchor}` has no `&{event.anchor}` that ends before it; "
                    "put text that starts with `*` in quotes",
                )
            node, items, characters, height = self.anchors[event.anchor]
            self.count(event, items, characters, depth + height)
            return node
        items, characters, deepest, self.deepest = self.items, self.characters, self.deepest, depth
        node = self.contents(event, depth)
        sizes = self.items - items, self.characters - characters, self.deepest - depth
        self.anchors[event.anchor], self.deepest = (node, *sizes), max(deepest, self.deepest)
        return node

    def contents(self, event: Event, depth: int) -> Node:
        if not hasattr(event, "value"):
            self.count(event, 1, 0, depth)
            read = self.sequence if isinstance(event, yaml.SequenceStartEvent) else self.mapping
            return read(event, depth + 1)
        value = event.value
        self.count(event, 1, len(value), depth)
        is_empty = not event.style and value in ("~", "null")
        text = text_at("" if is_empty else value, event.start_mark.line + 1)
        if event.style == '"' and _CONTROL.search(value):
            self.problems.add(
                text, "a backslash in double quotes made a control character; use single quotes"
            )
        if event.tag and not event.tag.startswith("tag:yaml.org,2002:"):
            self.problems.add(text, "put text that starts with `!` in quotes")
        return text

    def sequence(self, start: Event, depth: int) -> Node:
        items, events = [], []
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            items.append(self.node(event, depth))
            events.append(event)
        if start.flow_style and all(isinstance(item, Text) for item in items):
            return self.numbers(items, events)  # type: ignore[arg-type, return-value]
        return items

    def numbers(self, items: list[Text], events: list[Event]) -> list[Text]:
        """The items of an inline list, which YAML splits even at decimal commas."""
        joined = ",".join(items)
        if ";" in joined and re.fullmatch(r"[-+−0-9.,eE ;]+", joined):
            return [beside(items[0], part) for part in joined.split(";")]
        tight = [_is_tight(*pair) for pair in pairwise(events)]
        pairs = [(items[k], items[k + 1]) for k, is_tight in enumerate(tight) if is_tight]
        are_decimals = all(_WHOLE.fullmatch(a) and _DECIMALS.fullmatch(b) for a, b in pairs)
        is_paired = not all(tight) and not any(map(all, pairwise(tight))) and "." not in joined
        if pairs and are_decimals and (is_paired or any(re.match("0[0-9]", b) for _, b in pairs)):
            self.problems.add(
                items[0],
                f"the comma in `{','.join(pairs[0])}` may mark decimals or part two numbers; "
                "write decimals with a point, and put a space after each comma of the list",
            )
        return items

    def mapping(self, start: Event, depth: int) -> Node:
        mapping: dict[Text, Node] = {}
        last_key: Text | None = None
        last_event = None
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            key = self.node(event, depth)
            value = self.node(value_event := next(self.events), depth)
            if not isinstance(key, Text):
                self.problems.add(
                    text_at("", event.start_mark.line + 1), "a key must be plain text"
                )
                continue
            key = key or beside(key, getattr(event, "value", ""))  # A state may be called null.
            last = mapping.get(last_key) if last_key and start.flow_style and value == "" else None
            # YAML splits `{law: erlang(2, eta)}` and `{eta: 0,5}` at the comma.
            if last_key and isinstance(last, Text):
                is_tight = _is_tight(last_event, event)
                if last.count("(") > last.count(")") or (
                    is_tight and last[-1:].isdecimal() and key[:1].isdecimal()
                ):
                    mapping[last_key] = beside(last, f"{last}{',' if is_tight else ', '}{key}")
                    last_event = event
                    continue
                has_colon = value_event.start_mark.index > event.end_mark.index
                is_text = depth > 2 and keyword(last_key) in _FREE_TEXTS
                if is_text and not has_colon and key not in _BARE_KEYS:
                    mapping[last_key] = whole = beside(last, f"{last}, {key}")
                    self.cut_texts[start.start_mark.line, start.start_mark.column] = whole
                    continue
            if key in mapping:
                first = next(known for known in mapping if known == key).line
                self.problems.add(
                    key, f"`{key}` is given twice; join it to the one on line {first}, or rename it"
                )
            else:
                mapping[key], last_key, last_event = value, key, value_event
            if len(mapping) > MAX_STATES:
                raise self.refuse(
                    event, f"a section may have at most {MAX_STATES:,} states or names"
                )
        return mapping


def _is_tight(first: Event, second: Event) -> bool:
    """Whether only a comma stands between two scalars that have no quotes."""
    is_plain = not (getattr(first, "style", True) or getattr(second, "style", True))
    return bool(is_plain and second.start_mark.index - first.end_mark.index == 1)


def _without_tabs(text: str) -> str:
    """Replace tabs, which YAML forbids. Indenting ones stay if other lines use spaces."""
    if "\t" not in text:
        return text
    if not re.search(r"^\t* +[^\s#]", text, re.MULTILINE):
        return text.replace("\t", " ")
    parts = (re.split(r"(?=\S)|$", line, maxsplit=1) for line in text.split("\n"))
    return "\n".join(
        (indent if rest[:1] not in "#" else "") + rest.replace("\t", " ") for indent, rest in parts
    )


def _explained(error: yaml.MarkedYAMLError) -> str:
    cause = ", ".join(filter(None, [error.context, error.problem]))
    if "'\\t' that cannot" in cause:
        return "it has a tab, where other lines are indented by spaces; use spaces"
    if "'`' that cannot" in cause:
        return "it has a backquote; delete any ``` lines round its text"
    mend = next((mend for sign, mend in _HINTS.items() if re.search(sign, cause)), None)
    return f"{cause}; {mend}" if mend else cause


def _built(text: str, problems: Problems) -> Node:
    if len(text) > LONG_FILE and yaml.__with_libyaml__:
        with suppress(*[yaml.YAMLError] * (len(text) <= LONGEST_EXPLAINED)):
            return _Builder(yaml.parse(text, yaml.CBaseLoader), problems).document()
        problems.found.clear()
    return _Builder(yaml.parse(text, yaml.BaseLoader), problems).document()


def read_file(path: Path, problems: Problems) -> Node:
    """A YAML file's document. Errors that do not stop the reading are added to `problems`."""
    if path.suffix.lower() in TABLE_SUFFIXES:
        raise ModelError(
            f"{path}: a table needs a model file, to give its values and say which states are "
            f"failed; `regenerate new NAME --from {path}` writes one"
        )
    text = _without_tabs(decoded(read_bytes(path), path))
    if cut := "#" in text and _CUT_SHORT.search(text):
        line = text.count("\n", 0, cut.start()) + 1
        warnings.warn(
            f"{path}:{line}: `{cut[1]}` starts a comment; to keep it, put the text in quotes",
            stacklevel=1,
        )
    try:
        return _built(text, problems)
    except yaml.MarkedYAMLError as error:
        # An unclosed bracket or quote is noticed only later.
        is_open = re.search("quoted|flow|simple key", error.context or "")
        mark = error.context_mark if is_open and error.context_mark else error.problem_mark
        line, cause = mark.line + 1 if mark else 0, _explained(error)
        # Without the space, a line is text that runs on into the next.
        for k, typed in list(enumerate(text.split("\n", line)[:line], 1))[-2:]:
            if re.match(r" *\w+:[^\s/\\]", typed):
                line, cause = k, "write `name: value`, with a space after the colon"
                break
        problems.add(text_at("", line), f"this is not valid YAML: {cause}")
    except yaml.reader.ReaderError as error:
        where = text_at("", text.count("\n", 0, error.position) + 1)
        problems.add(where, "it has a control character; delete that, or save the file as UTF-8")
    raise problems.refusal()
