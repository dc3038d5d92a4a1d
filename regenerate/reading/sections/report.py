"""The `report` key: an author's choices for the appendix."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

from regenerate.errors import ModelError, unknown
from regenerate.model.names import identifier, spell, split, unknown_name
from regenerate.model.report import SECTIONS, ReportChoices
from regenerate.model.structure import Model
from regenerate.reading.documents.nodes import (
    Node,
    Problems,
    Text,
    as_mapping,
    as_text,
    as_texts,
    caution,
    fields,
)

FEWEST_DIGITS, MOST_DIGITS = 2, 9
MOST_ASSUMPTIONS = 100

_PATHS = "superscript", "dotted"


def _sections(node: Node) -> frozenset[str] | None:
    if node == []:
        raise ModelError("`sections` lists nothing")
    names = [
        text.lower().replace(" ", "_").replace("-", "_") for text in as_texts(node, "`sections`")
    ]
    if stray := next((name for name in names if name not in SECTIONS), None):
        raise unknown("section", stray, SECTIONS)
    return frozenset(names) or None


def _symbols(node: Node, model: Model) -> dict[str, str]:
    symbols: dict[str, str] = {}
    for key, value in as_mapping(node, "`symbols`").items():
        if (measure := spell(key)) not in model.measures:
            raise unknown_name("measure", key, model.measures)
        if not (text := as_text(value, f"the symbol of {key}")):
            raise ModelError(f"give {key} a symbol, as in `{key}: A_0`")
        symbols[measure] = identifier(text)
    shown = {name: symbols.get(name, name) for name in (*model.settable, *model.measures)}
    for measure, symbol in symbols.items():
        same = {measure, *(n for pair in model.synonyms.items() if measure in pair for n in pair)}
        for other in (name for name in shown if name not in same):
            if split(shown[other]) == split(symbol):
                raise ModelError(f"`{symbol}` would stand for both `{measure}` and `{other}`")
    return symbols


def _is_dotted(node: Node) -> bool:
    if (word := as_text(node, "`paths`").lower()) and word not in _PATHS:
        raise unknown("spelling of paths", word, _PATHS)
    return word == "dotted"


def _digits(node: Node) -> int | None:
    if (text := as_text(node, "`digits`")) and text not in map(
        str, range(FEWEST_DIGITS, MOST_DIGITS + 1)
    ):
        raise ModelError(f"`digits` is a whole number from {FEWEST_DIGITS} to {MOST_DIGITS}")
    return int(text) if text else None


def _assumptions(node: Node) -> tuple[str, ...]:
    if len(texts := as_texts(node, "`assumptions`")) > MOST_ASSUMPTIONS:
        raise ModelError(f"a report may have at most {MOST_ASSUMPTIONS} assumptions")
    for first, second in pairwise(texts):
        if first.line and first.line == second.line and second[:1].islower() and first[-1:] != ".":
            caution(
                f"the comma before `{second}` starts a new assumption; if it should not, put the "
                "whole sentence in quotes"
            )
    return tuple(str(text) for text in texts if text.strip())


def read_report(problems: Problems, model: Model, key: Text, node: Node) -> ReportChoices:
    readers: dict[str, tuple[str, Callable[[Node], Any]]] = {
        "sections": ("sections", _sections),
        "symbols": ("symbols", partial(_symbols, model=model)),
        "paths": ("has_dotted_paths", _is_dotted),
        "digits": ("digits", _digits),
        "assumptions": ("assumptions", _assumptions),
    }
    choices = ReportChoices()
    with problems.at(key, "report"):
        for word, value in fields(as_mapping(node, "`report`"), *readers).items():
            field, read = readers[word]
            with problems.at(value if isinstance(value, Text) and value.line else key, "report"):
                choices = replace(choices, **{field: read(value)})
        if choices.assumptions and "assumptions" not in (choices.sections or SECTIONS):
            caution("your assumptions are not printed, because `sections` omits `assumptions`")
    return choices
