"""Tokens with their positions, and the scanning of subscripts and superscripts."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import lru_cache
from string import ascii_lowercase

from regenerate.checking.text.decoration import closings
from regenerate.checking.text.spellings import (
    ACRONYMS,
    FIXED,
    FUNCTIONS,
    HIGH,
    LOOKALIKES,
    LOW,
    STEP,
    TO_BASELINE,
)
from regenerate.model.names import GREEK, split

OPERANDS = ("NUMBER", "WORD", "SUB", "SUP", "POWER", "CLOSE", "END", "INFINITY", "PERCENT", "UNIT")
"""The kinds of token that can end an operand."""
NUMBER = re.compile(r"(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")


@dataclass(frozen=True)
class Token:
    """A token. For a script, `text` is its content, which starts at the offset `inner`."""

    kind: str
    text: str
    start: int
    end: int
    inner: int = 0
    accent: str = ""
    font: str = ""


@dataclass(frozen=True)
class Lexicon:
    """The names needed to split a run of letters, or to tell a transform g*(x) from a*(x)."""

    names: frozenset[str] = frozenset()
    functions: frozenset[tuple[str, str]] = frozenset()
    """Stems and subscripts after which a star marks a transform."""
    numbers: frozenset[tuple[str, str]] = frozenset()
    """Stems and subscripts of parameters, after which a star is a product."""
    phrases: tuple[str, ...] = ()
    """Texts such as E[min(R, T)] that the file defines as a whole."""
    parts: frozenset[str] = frozenset()
    """The subscripts with letters, such as 1a, of the model's table of stages."""

    def has_step(self, text: str) -> bool:
        """Whether the text holds a short time Δt, and not a parameter Δ times t."""
        return "Delta" not in self.names and bool(STEP_PATTERN.search(text))


@lru_cache(maxsize=256)
def phrase_pattern(phrase: str) -> re.Pattern[str]:
    """A pattern that matches the phrase however it is spaced."""
    pieces = re.findall(r"\\[a-zA-Z]+|\\?\S", phrase)
    return re.compile(r"\s*".join(map(re.escape, pieces)) or "(?!)")


STEP_PATTERN = re.compile(r"(?:\\Delta|Δ|∆)\s*t(?![a-zA-Z])")
_SPACED = re.compile(
    "|".join(" ".join(name) for name in sorted(ACRONYMS, key=len, reverse=True) if name[2:])
    + r"|(?:A ?V|U ?A)(?![a-zA-Z0-9])"
)
_SUFFIX = re.compile(
    r"_(star_star|star|survival|bar)(?![a-zA-Z])|_via((?:_[0-9]+[a-z]{0,3})+)|_cut([0-9]+)"
)
# Word writes the superscripts (4), (4)* and *' in brackets of its own.
_GROUPED = re.compile(r"\((?:\([0-9, ]+\)[*']*|\*[*']*)\)")
_SUBSCRIPT = re.compile(r"[0-9]+(?:_[0-9]+)*|[ijk]{1,2}(?![a-zA-Z])")
_PARTS = re.compile(r"[0-9]+[a-z]*(?:_[0-9]+[a-z]*)*")
_SUPERSCRIPT = re.compile(rf"-?{NUMBER.pattern}|\*+'*|[+-](?=\s*(?:$|\)|\\right))")
_COMMAND = re.compile(r"\\(?:text\w*|math\w+)\s*\{[^{}]*\}|\\[a-zA-Z]+|∞")


def _normalised(character: str) -> str:
    """The plain form of a character such as an italic letter, if that is one character too."""
    if character.isascii() or character in LOW + HIGH or character in FIXED:
        return character
    plain = unicodedata.normalize("NFKC", character)
    return plain if len(plain) == 1 else character


class Scanner:
    """A position in a text, and the tokens read so far."""

    def __init__(self, text: str, lexicon: Lexicon, offset: int) -> None:
        self.raw = text
        self.text = "".join(map(_normalised, text.translate(LOOKALIKES)))
        self.lexicon, self.offset = lexicon, offset
        self.closings = closings(self.text)
        self.at = 0
        self.tokens: list[Token] = []
        self.marks: dict[str, str] = {}
        """The accent and font that the next letter takes."""
        self.marked_from: int | None = None
        self.sized_from: int | None = None
        self.silent_braces: set[int] = set()
        self.open_bars = 0
        self.in_matrix = ""
        """The opening bracket of the matrix that is being read, if any."""
        self.lefts: list[tuple[int, int] | None] = []
        r"""For each open \left that is invisible: its place among the tokens, and its offset."""
        stems = {split(name)[0] for name in lexicon.names}
        self.known: Collection[str] = {*stems, *GREEK, *FUNCTIONS, *ACRONYMS}

    def add(self, kind: str, text: str, end: int, inner: int = 0) -> None:
        start, marks = self.at if self.sized_from is None else self.sized_from, {}
        self.sized_from = None
        if kind == "WORD":
            start = start if self.marked_from is None else self.marked_from
            marks, self.marks, self.marked_from = self.marks, {}, None
        elif self.marks.get("accent"):
            kind, text, self.marks = "ERROR", "an accent must stand on a letter", {}
        else:
            self.marks, self.marked_from = {}, None
        shift = self.offset
        self.tokens.append(Token(kind, text, start + shift, end + shift, inner + shift, **marks))
        self.at = end

    def accent_last(self, accent: str, *, capital: bool = False) -> None:
        """Put an accent on the last letter, for a mark printed after it or after its subscript."""
        for k in reversed(range(len(self.tokens))):
            if self.tokens[k].kind != "SUB":
                if self.tokens[k].kind != "WORD":
                    self.add("ERROR", "an accent must stand on a letter", self.at)
                stem = self.tokens[k].text
                stem = stem[:1].upper() + stem[1:] if capital else stem
                self.tokens[k] = replace(self.tokens[k], text=stem, accent=accent)
                break

    def skip(self, end: int) -> None:
        """Advance over text that belongs to the last token."""
        if self.tokens:
            self.tokens[-1] = replace(self.tokens[-1], end=end + self.offset)
        self.at = end

    def whole_name(self) -> tuple[str, int] | None:
        """A name that is not split into letters, and its end: a phrase, Δt, or a scan's M T T F."""
        for phrase in self.lexicon.phrases:
            if match := phrase_pattern(phrase).match(self.raw, self.at):
                return phrase, match.end()
        if (match := STEP_PATTERN.match(self.text, self.at)) and self.lexicon.has_step(match[0]):
            return STEP, match.end()
        match = _SPACED.match(self.text, self.at)
        if match and not (len(match[0]) <= 3 and {"A", "U", "V"}.intersection(self.known)):
            return match[0].replace(" ", ""), match.end()
        return None

    def follows(self, *kinds: str) -> bool:
        return bool(self.tokens) and self.tokens[-1].kind in kinds

    def touches(self) -> bool:
        """Whether the last token ends here, with no space between."""
        return self.tokens[-1].end == self.at + self.offset

    def last_kinds(self, count: int) -> list[str]:
        return [token.kind for token in self.tokens[-count:]]

    def sees(self, pattern: str, at: int) -> re.Match[str] | None:
        return re.compile(pattern).match(self.text, at)

    def script_token(self, kind: str, inner: int, inner_end: int, end: int) -> None:
        text = self.text[inner:inner_end]
        # An exponent in braces or brackets may hold a raised digit of its own, as in e^{-λ²t}.
        is_whole = kind == "SUB" or text[:1] in HIGH
        self.add(kind, text.translate(TO_BASELINE) if is_whole else text, end, inner)

    def script(self) -> bool:
        text, at = self.text, self.at
        for kind, raised in (("SUB", LOW), ("SUP", HIGH)):
            if text[at] in raised:
                match = self.sees(f"(?:[{raised}]|[,˒.](?=[{raised}]))+", at)
                end = match.end() if match else at + 1
                self.script_token(kind, at, end, end)
                return True
        if text[at] not in "_^":
            return False
        if suffix := _SUFFIX.match(text, at):
            self.suffix(suffix)
        else:
            self.argument("SUB" if text[at] == "_" else "SUP", at + 1)
        return True

    def suffix(self, match: re.Match[str]) -> None:
        """Read a suffix as our JSON spells it: p_16_via_4_5, nu_1_cut1, g_star or g_survival."""
        if match[1] in ("survival", "bar"):
            self.accent_last("bar", capital=match[1] == "survival")
            self.skip(match.end())
            return
        text = "*" * match[1].count("star") if match[1] else f"[{match[3]}]"
        self.add("SUP", f"({match[2][1:].replace('_', ',')})" if match[2] else text, match.end())

    def takes_label(self, start: str) -> bool:
        """Whether the last word names a measure, so that A_hot is not A_h times o and t."""
        stem = self.tokens[-1].text if self.follows("WORD") else ""
        is_measure = stem in ("A", "R", "U", "F", "Q", "P", "T") or stem[2:].isupper()
        return is_measure and f"{stem}_{start}" not in self.lexicon.names

    def parts(self, start: int) -> re.Match[str] | None:
        """A subscript in the table of stages, as our JSON spells it: that of p_1a_3b."""
        match = _PARTS.match(self.text, start) if self.lexicon.parts else None
        if not match or not self.follows("WORD") or "\\" in self.text:
            return None
        labels = match[0].split("_")
        is_name = (
            f"{self.tokens[-1].text}_{labels[0].rstrip(ascii_lowercase)}" in self.lexicon.names
        )
        is_known = all(label.isdecimal() or label in self.lexicon.parts for label in labels)
        return match if is_known and not is_name else None

    def argument(self, kind: str, start: int) -> None:
        text = self.text
        start += len(text[start:]) - len(text[start:].lstrip())
        if text[start : start + 1] in ("{", "("):
            last = self.closings.get(start, -1)
            if last < 0:
                self.add("ERROR", f"`{text[start]}` is not closed", start + 1)
            elif text[start] == "{" or kind == "SUB" or _GROUPED.fullmatch(text, start, last + 1):
                self.script_token(kind, start + 1, last, last + 1)
            else:
                self.script_token(kind, start, last + 1, last + 1)
            return
        usual = (_SUBSCRIPT if kind == "SUB" else _SUPERSCRIPT).match(text, start)
        usual = (self.parts(start) if kind == "SUB" else None) or usual
        end = match.end() if (match := usual or _COMMAND.match(text, start)) else None
        if end is None and (run := self.sees(r"[^\W\d_][^\W_]{0,80}", start)):
            endings = {split(name)[1] for name in self.lexicon.names} | {"inf"}
            known = endings if kind == "SUB" else {*self.lexicon.names, *self.known, "inf"}
            named = self.sees(r"\w{1,200}", start) if kind != "SUB" else run
            word = named[0] if named else run[0]
            size = max((n for n in range(1, len(word) + 1) if word[:n] in known), default=1)
            end = start + (len(word) if kind == "SUB" and self.takes_label(word[:size]) else size)
        if end is None:
            self.add("ERROR", "put what follows this mark in braces or brackets", start)
        else:
            self.script_token(kind, start, end, end)
