"""Sums and products over an index: between bounds, or over a set of states."""

import re
from collections.abc import Sequence
from dataclasses import replace

from regenerate.checking.meaning.functions import FunctionReader
from regenerate.checking.meaning.reach import Items, joined
from regenerate.checking.meaning.reader import LONGEST_RUN, Step
from regenerate.checking.meaning.symbols import FreeIndexError
from regenerate.checking.meaning.terms import Term, fraction_of
from regenerate.checking.text.syntax import Syntax
from regenerate.checking.text.tokens import Token
from regenerate.checking.text.words import plain
from regenerate.model.measures import (
    share_of_time,
)

_SETS = {
    "working": re.compile(r"W|U|O|G|(?i:.*(?:up|work|oper|good|ok).*)|[SEX]_?[UW+]"),
    "failed": re.compile(r"F|D|(?i:.*(?:down|fail).*)|[SEX]_?[FD-]"),
}


def script_of(item: Syntax, *kinds: str) -> Token | None:
    return next((script for script in item.scripts if script.kind in kinds), None)


def _listed(text: str) -> list[int]:
    """The indices of a list such as 0, ..., 3, 9. Empty if it is none, or a run may skip some."""
    items = plain(re.sub(r"\\[lc]?dots|…|\.\.\.", "to", text)).replace("\\", "")
    if not re.fullmatch(r"[0-9]{1,6}(,(to,)?[0-9]{1,6})*", items):
        return []
    found: list[int] = []
    for dots, digits in re.findall(r"(to,)?([0-9]+)", items):
        index = int(digits)
        if dots and (index <= found[-1] or found[-2:-1] not in ([], [found[-1] - 1])):
            return []
        found += range(found[-1] + 1 if dots else index, index + 1)[: LONGEST_RUN + 1]
        if found[LONGEST_RUN:]:
            break  # The caller refuses so long a sum.
    return found


class SumReader(FunctionReader):
    def operand(self, items: Items, k: int, end: int | None = None) -> Term:
        """The factors after item k."""
        rest = items[k + 1 : end]
        rest = rest[1:] if rest and rest[0].kind == "times" else rest
        if not rest:
            raise self.error("nothing follows for this to act on", items[k].start)
        return self.read(joined(rest))

    def _bound(self, script: Token, tokens: Sequence[Token] | None = None) -> int:
        term = self.script(script, tokens)
        value = fraction_of(term, self.session.vocabulary.model.values)
        if value is None or value.denominator != 1:
            raise self.error("the bounds of a sum must be whole numbers", term.start)
        self.session.fixed.update(term.parameters)
        return int(value)

    def _states(self, letter: str, name: str) -> list[int]:
        """The states of the set that the sum names. A bare sum may leave its set to the text."""
        model = self.session.vocabulary.model
        up = share_of_time(model.measures["availability"])
        working = up.states if up else frozenset(model.states)
        sets = {
            "all": list(model.states),
            "working": [i for i in model.states if i in working],
            "failed": [i for i in model.states if i not in working],
        }
        named = [key for key, pattern in _SETS.items() if pattern.fullmatch(name)][-1:]
        if not name and any(w.stem in ("phi", "Phi", "R", "T") for w in self.session.words):
            named = list(sets)
        options = [
            (
                states,
                f"The sum over `{letter}` is read as over the {key} states." * (key != "all"),
                is_guess,
            )
            for key, states in sets.items()
            for is_guess in [not named and (key != "all" or name not in ("", "S", "E", "Omega"))]
            if key in named or not named
        ]
        return self.session.choices(("states", letter, name), options)

    def _letter(self, items: Items, k: int) -> str:
        """The index of a sum that does not name it."""
        try:
            self.operand(items, k)
        except FreeIndexError as error:
            return error.letter
        raise self.error("this sum has no index", items[k].start)

    def _range(self, items: Items, k: int) -> tuple[str, Sequence[int]]:
        item, states = items[k], self.session.vocabulary.model.states
        low, high = script_of(item, "SUB"), script_of(item, "SUP", "POWER")
        tokens = self.tokens(low) if low else []
        is_lettered = bool(tokens) and tokens[0].kind == "WORD" and not tokens[0].text[1:]
        sign = tokens[1].text if is_lettered and tokens[1:] else ""
        if low and sign in ("=", "≥") and (high or sign == "≥"):
            first = self._bound(low, tokens[2:])
            if high and [token.kind for token in self.tokens(high)] != ["INFINITY"]:
                return tokens[0].text, range(first, self._bound(high) + 1)
            if self._letter(items, k) != tokens[0].text:
                raise self.error("an infinite sum must be over states", item.start)
            return tokens[0].text, [i for i in states if i >= first]
        if low and not high and sign == "≠":
            return tokens[0].text, [i for i in states if i != self._bound(low, tokens[2:])]
        if low and not high and sign in ("∈", "=") and tokens[2:]:
            text = low.text[tokens[2].start - low.inner :]
            # A lone j = 0 may be a lower bound whose upper one is lost.
            if (listed := _listed(text)) and (sign == "∈" or listed[1:]):
                return tokens[0].text, listed
            if sign == "∈":
                return tokens[0].text, self._states(tokens[0].text, plain(text).strip("\\"))
        if high or any(token.kind in ("RELATION", "COMPARE") for token in tokens):
            raise self.error(
                "write a sum as sum_{i=0}^{9}, or as sum_j over all states", item.start
            )
        is_index = is_lettered and not tokens[1:] and tokens[0].text.islower()
        letter = tokens[0].text if is_index else self._letter(items, k)
        return letter, self._states(letter, "" if is_index or not low else plain(low.text))

    def series(self, items: Items, k: int) -> Step:
        item, (letter, values) = items[k], self._range(items, k)
        if values[LONGEST_RUN:]:
            raise self.error(f"a sum may have at most {LONGEST_RUN} terms", item.start)
        readers = (replace(self, indices={**self.indices, letter: n}) for n in values)
        parts = [reader.operand(items, k) for reader in readers]
        parts = parts or [self.number(int(item.text == "prod"), item)]
        if item.text == "prod":
            return self.term("product", item, items[-1], *parts), len(items)
        signed = (self.term("signed", item, items[-1], part, data=1) for part in parts)
        return self.term("sum", item, items[-1], *signed), len(items)
