"""The parameters and clocks that a table mentions, where nothing declares them."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from regenerate.errors import ModelError
from regenerate.model.documents import Node, Problems, Text, as_text, fields
from regenerate.model.expressions import parse_cell
from regenerate.model.names import GREEK, identifier, split
from regenerate.model.printed import FUNCTION_NAMES, Token, likely_factors, plain, tokens
from regenerate.model.sheets.files import read_table


class Survey(NamedTuple):
    states: list[str]
    parameters: dict[str, str]
    """With a definition for each weight that the others of its clock settle."""
    clocks: list[str]


def _name(word: str) -> str:
    """`λ2` and `λa` are lambda_2 and lambda_a."""
    if word[0] in GREEK.values() and word[1:2].isascii() and word[1:2].isalnum():
        word = f"{word[0]}_{word[1:]}"
    stem, subscript = split(name := identifier(word))
    return f"{stem}_{subscript}" if subscript.isdecimal() else name


def _factors(token: Token, row: list[Token]) -> list[str]:
    """`pg(t)` is p times g if its row has another such as `qg(t)`: a lone weight would be 1."""
    ending = re.fullmatch(r"(.+?)([a-zA-Z](?:_?[0-9]+|[₀-₉]+)?)", token.text)
    if token.kind == "clock" and ending and not ending[1].endswith("_"):
        others = (t.text for t in row if t.kind == "clock" and t.text != token.text)
        is_short = len(split(identifier(ending[1]))[0]) == 1 or not ending[1].isascii()
        if is_short and any(other.endswith(ending[2]) for other in others):
            return [*likely_factors(ending[1]), ending[2]]
    return likely_factors(token.text)


def _require_constant(cell: str) -> None:
    """With no names declared, the `θe` and `θt` of a density written out would pass for some."""
    if re.search(r"(e\s*\^|exp)\s*\(*\s*-.*t\s*(\)|$)", plain(cell)):
        raise ModelError(
            f"`{cell}` seems to depend on time; give a constant rate, or a density by name, such "
            "as `g(t)`, with its law in the model file"
        )


def _texts(row: Mapping[Text, Node]) -> dict[Text, Text]:
    return {to: as_text(fields(cell, "rate", "restart")["rate"], "") for to, cell in row.items()}


def _define_last_weights(weights: list[str], parameters: dict[str, str]) -> None:
    """The weights of a clock sum to 1, so `q` is `1 - p`."""
    used = set(re.findall(r"\w+", " ".join(parameters.values())))
    are_free = all(parameters.get(weight) == "" for weight in weights)
    if weights[1:] and are_free and len(set(weights)) == len(weights) and weights[-1] not in used:
        del parameters[weights[-1]]
        parameters[weights[-1]] = " - ".join(["1", *weights[:-1]])


def survey(path: Path) -> Survey:
    problems = Problems(str(path))
    table = read_table(path, (), problems)
    rows = {source: _texts(row) for source, row in table.rows.items()}
    names: set[str] = set()
    clocks: set[str] = set()
    for row in rows.values():
        found: list[Token] = []
        for cell in row.values():
            with problems.at(cell):
                _require_constant(cell)
                found += [token for token in tokens(plain(cell)) if token.kind in ("word", "clock")]
        names.update(t.time for t in found if t.time and t.text.lower() in FUNCTION_NAMES)
        for token in (token for token in found if token.text.lower() not in FUNCTION_NAMES):
            try:
                *weights, last = map(_name, _factors(token, found))
            except ModelError:
                continue  # Its cell is refused below.
            names.update(weights)
            (clocks if token.kind == "clock" else names).add(last)
    order = {name: (split(name)[0], split(name)[1].rjust(9)) for name in names | clocks}
    parameters = dict.fromkeys(sorted(names - clocks, key=order.__getitem__), "")
    for source, row in rows.items():
        weights_of: dict[str | None, list[str]] = {}
        for target, cell in row.items():
            with problems.at(cell, f"{source} -> {target}"):
                for clock, weight in parse_cell(cell, parameters, clocks).items():
                    weights_of.setdefault(clock, []).append(str(weight))
        for clock in filter(None, weights_of):
            _define_last_weights(weights_of[clock], parameters)
    problems.refuse_if_any()
    return Survey(list(map(str, table.states)), parameters, sorted(clocks, key=order.__getitem__))
