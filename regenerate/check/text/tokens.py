"""LaTeX, plain text and Unicode to one stream of tokens, each knowing where it stood."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass, replace

from regenerate.check.text.spellings import (
    ACCENTS,
    ALIKE,
    FIXED,
    FONTS,
    FUNCTIONS,
    HIGH,
    LAPLACE,
    LEVELLED,
    LOW,
    STIELTJES,
    WORDS,
)
from regenerate.model.names import GREEK, split


@dataclass(frozen=True)
class Token:
    """A script's `text` is what it holds, which starts at `inner`."""

    kind: str
    text: str
    start: int
    end: int
    inner: int = 0
    accent: str = ""
    font: str = ""


@dataclass(frozen=True)
class Lexicon:
    """What must be known of the names to cut a run of letters, or to tell g*(x) from a*(x)."""

    names: frozenset[str] = frozenset()
    functions: frozenset[tuple[str, str]] = frozenset()
    """Stems and subscripts after which a star marks a transform."""
    numbers: frozenset[tuple[str, str]] = frozenset()
    """Those after which it never does."""


_SILENT = re.compile(
    r"""[^\S\n] | [$~\u200b-\u200d\u2060-\u2064] | \\[,;:!\ ()\[\]]
    | \\(?:left|right)\s*\.
    | \\(?:(?:display|text|script)style|(?:no)?limits|nonumber|notag|allowbreak|thinspace|enspace)
        (?![a-zA-Z])
    | \\begin\{(?:array|alignat\*?|alignedat)\}\{[^{}]*\}
    | \\(?:begin|end|label|tag\*?|hspace\*?|phantom)\s*\{[^{}]*\}""",
    re.VERBOSE,
)
_SIZE = re.compile(r"\\(?:left|right|middle|[Bb]igg?[lrm]?)(?![a-zA-Z])\s*")
# What YAML makes of \tau, \text, \nu and their like between double quotes.
_ESCAPED = re.compile(r"\t(?:au|heta|imes|ext|ilde|frac|o\b)|\nu_")
_ROW_END = r"(?=[\s,.$]*(?:$|\n|\\\\|\\end))"
_NUMBERING = re.compile(
    rf"(?:\\q?quad|[^\S\n]{{2}}|\\ldots|\\dots|\.\.\.+|…+|(?<=dt))\s{{0,40}}"
    rf"\((?:[0-9]+(?:[.-][0-9]+)*[a-z]?|\\text\{{say\}}|say)\){_ROW_END}|\.{_ROW_END}"
)
_NUMBER = re.compile(r"(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_COMMAND = re.compile(r"\\textcircled\{[csS]\}|\\\\\*?(?:\[[^][]*\])?|\\[a-zA-Z]+|\\.", re.DOTALL)
_FONT = re.compile(rf"\\({FONTS})(?![a-zA-Z])\s*")
_STARS = re.compile(r"(\*{1,2})('*)\s*(?:\\left)?\((\s*s\s*(?:\\right)?\))?")
_SUFFIX = re.compile(r"_(star_star|star|survival|bar)(?![a-zA-Z])|_via((?:_[0-9]+)+)|_cut([0-9]+)")
_APPROACH = re.compile(r"\s*\(?(\w\s*(?:->|→)\s*(?:0|∞|inf))\)?")
# Word writes the superscripts (4), (4)* and *' in brackets of its own.
_GROUPED = re.compile(r"\((?:\([0-9, ]+\)[*']*|\*[*']*)\)")
_SUBSCRIPT = re.compile(r"[0-9]+(?:_[0-9]+)*|[ijk]{1,2}(?![a-zA-Z])")


def _levelled(character: str) -> str:
    """Such as a mathematical italic letter as the plain one. Offsets must not change."""
    if character.isascii() or character in LOW + HIGH or character in FIXED:
        return character
    plain = unicodedata.normalize("NFKC", character)
    return plain if len(plain) == 1 else character


def _closings(text: str) -> dict[int, int]:
    """The offset at which each brace or round bracket is closed."""
    opened: dict[str, list[int]] = {"}": [], ")": []}
    found = {}
    for mark in re.finditer(r"\\[{}\\]|[{}()]", text):
        if mark[0] in "{(":
            opened["}" if mark[0] == "{" else ")"].append(mark.start())
        elif opened.get(mark[0]):
            found[opened[mark[0]].pop()] = mark.start()
    return found


class _Lexer:
    def __init__(self, text: str, lexicon: Lexicon, offset: int) -> None:
        self.raw = text
        self.text = "".join(map(_levelled, text.translate(ALIKE)))
        self.lexicon, self.offset = lexicon, offset
        self.closings = _closings(self.text)
        self.at = 0
        self.tokens: list[Token] = []
        self.marks: dict[str, str] = {}
        """The accent and font that the next letter takes."""
        self.marked_from: int | None = None
        self.sized_from: int | None = None
        self.silent_braces: set[int] = set()
        self.open_bars = 0
        stems = {split(name)[0] for name in lexicon.names}
        self.known: Collection[str] = {*stems, *GREEK, *FUNCTIONS, "MTSF", "MTTF", "MTBF"}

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
        """For a mark that follows the letter it belongs to, perhaps after its subscript."""
        for k in reversed(range(len(self.tokens))):
            if self.tokens[k].kind != "SUB":
                if self.tokens[k].kind != "WORD":
                    self.add("ERROR", "an accent must stand on a letter", self.at)
                stem = self.tokens[k].text
                stem = stem[:1].upper() + stem[1:] if capital else stem
                self.tokens[k] = replace(self.tokens[k], text=stem, accent=accent)
                break

    def skip(self, end: int) -> None:
        """Over text that belongs to the last token."""
        if self.tokens:
            self.tokens[-1] = replace(self.tokens[-1], end=end + self.offset)
        self.at = end

    def run(self) -> list[Token]:
        text = self.text
        while self.at < len(text):
            if self.at in self.silent_braces:
                self.skip(self.at + 1)
            elif match := _ESCAPED.match(self.raw, self.at):
                self.add("ERROR", "double quotes lost a backslash; use single quotes", match.end())
            elif match := _NUMBERING.match(text, self.at) or _SILENT.match(text, self.at):
                self.at = match.end()
            elif match := _SIZE.match(text, self.at):
                self.sized_from, self.at = self.at, match.end()
            elif self.opens_integrand():
                self.silent_braces.add(self.closings[self.at])
                self.at += 1
            elif text[self.at] == "\\":
                self.command()
            elif not (self.script() or self.star() or self.number() or self.letters()):
                self.sign()
        return self.tokens

    def opens_integrand(self) -> bool:
        """Word puts braces round an integrand and its dt."""
        if self.text[self.at] != "{" or self.at not in self.closings:
            return False
        heads = [
            (token.kind, token.text)
            for token in self.tokens[-3:]
            if token.kind not in ("SUB", "SUP")
        ]
        ending = self.text[self.at : self.closings[self.at]].rstrip()[-2:]
        return heads[-1:] == [("OPERATOR", "int")] and bool(re.fullmatch("d[a-z]", ending))

    def follows(self, *kinds: str) -> bool:
        return bool(self.tokens) and self.tokens[-1].kind in kinds

    def command(self) -> None:
        text, match = self.text, _COMMAND.match(self.text, self.at)
        name, end = (match[0], match.end()) if match else ("\\", self.at + 1)
        name = "\\\\" if name.startswith("\\\\") else name
        if font := _FONT.match(text, self.at):
            self.font(font[1], font.end())
        elif name in ACCENTS:
            self.mark(end, accent=ACCENTS[name])
        elif name in WORDS:
            self.word(WORDS[name], end)
        elif name in FIXED:
            self.fixed(name, end)
        else:
            hint = r"; write \frac" if name == r"\over" else ""
            self.add("ERROR", f"`{name}` is not a command that can be read{hint}", end)

    def mark(self, end: int, **marks: str) -> None:
        """An accent or font is for the next letter, and its braces are no brackets."""
        self.marks |= marks
        self.marked_from = self.at if self.marked_from is None else self.marked_from
        end += len(self.text[end:]) - len(self.text[end:].lstrip())
        if self.text[end : end + 1] == "{" and (last := self.closings.get(end, -1)) > 0:
            self.silent_braces.add(last)
            end += 1
            if marks.get("accent") and re.search(
                r"[-+/]", re.sub(r"_\{.*?\}", "", self.text[end:last])
            ):
                self.add("ERROR", "an accent must stand on one letter", end)
        self.at = end

    def font(self, name: str, end: int) -> None:
        last = self.closings.get(end, -1) if self.text[end : end + 1] == "{" else -1
        inside = self.text[end + 1 : max(last, 0)].replace(r"\_", "_").strip()
        is_name = re.fullmatch(r"[^\W\d]\w*", inside) and inside not in FIXED
        is_text = name.startswith(("text", "mbox", "operator"))
        if is_name and (inside in self.lexicon.names or (is_text and inside != "dt")):
            self.add("WORD", inside, last + 1)
        else:
            self.mark(end, font="cal" if name in ("mathcal", "mathscr") else "")

    def fixed(self, spelling: str, end: int) -> None:
        kind, text = FIXED[spelling]
        if kind == "BAR":
            closes = self.open_bars and self.follows("WORD", "NUMBER", "CLOSE", "END", "SUB", "SUP")
            kind = "CLOSE" if closes else "OPEN"
            self.open_bars += -1 if closes else 1
        self.add("SUP" if kind == "PRIME" else kind, text, end, self.at)
        if text == "lim" and (match := _APPROACH.match(self.text, end)):
            self.script_token("SUB", *match.span(1), match.end())

    def sign(self) -> None:
        text, at = self.text, self.at
        if text[at] == "\n":
            self.add("BREAK", "\n", at + 1)
        elif text[at] in ACCENTS:
            self.accent_last(ACCENTS[text[at]])
            self.skip(at + 1)
        elif text[at] in WORDS:
            self.word(WORDS[text[at]], at + 1)
        elif self.is_circled():
            self.add("CONVOLVE", STIELTJES if text[at + 1] in "sS" else LAPLACE, at + 3)
        elif spelling := next((s for n in (3, 2, 1) if (s := text[at : at + n]) in FIXED), None):
            self.fixed(spelling, at + len(spelling))
        else:
            self.add("ERROR", f"`{text[at]}` cannot be read", at + 1)

    def is_circled(self) -> bool:
        """A text copy has (s) or (c) for a letter in a circle, between two functions of t."""
        match = re.match(
            r"(?:\(([scSC])\)|\[([scSC])\])\s*[^\s,=+\-)\]]", self.text[self.at :][:40]
        )
        if not match or (match[1] or match[2]) in self.lexicon.names:
            return False
        return bool(re.search(r"t\s*(\\right)?\)\s*$", self.text[: self.at][-40:]))

    def number(self) -> bool:
        match = _NUMBER.match(self.text, self.at)
        if not match:
            return False
        # \frac12 has two arguments.
        bare = [token.kind for token in self.tokens[-2:]] == ["FRAC", "NUMBER"]
        end = self.at + 1 if self.follows("FRAC") or bare else match.end()
        touches = (
            self.follows("WORD", "SUB", "SUP") and self.tokens[-1].end == self.at + self.offset
        )
        if self.text[self.at] == "." and touches:
            self.script_token("SUB", self.at, end, end)  # p_12.3
            return True
        self.add("NUMBER", self.text[self.at : end], end)
        return True

    def script_token(self, kind: str, inner: int, inner_end: int, end: int) -> None:
        self.add(kind, self.text[inner:inner_end].translate(LEVELLED), end, inner)

    def script(self) -> bool:
        text, at = self.text, self.at
        for kind, raised in (("SUB", LOW), ("SUP", HIGH)):
            if text[at] in raised:
                match = re.compile(f"(?:[{raised}]|[,˒.](?=[{raised}]))+").match(text, at)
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
        """The spellings of our own JSON: p_16_via_4_5, nu_1_cut1, g_star and g_survival."""
        if match[1] in ("survival", "bar"):
            self.accent_last("bar", capital=match[1] == "survival")
            self.skip(match.end())
            return
        text = "*" * match[1].count("star") if match[1] else f"[{match[3]}]"
        self.add("SUP", f"({match[2][1:].replace('_', ',')})" if match[2] else text, match.end())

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
        patterns = [_SUBSCRIPT] if kind == "SUB" else [re.compile(rf"-?{_NUMBER.pattern}|\*+'*")]
        patterns += [re.compile(r"\\(?:text|math\w+)\{[^{}]*\}|\\[a-zA-Z]+|∞")]
        end = next((m.end() for p in patterns if (m := p.match(text, start))), None)
        if end is None and (run := re.compile(r"[^\W\d_][^\W_]{0,80}").match(text, start)):
            endings = {split(name)[1] for name in self.lexicon.names} | {"inf"}
            known = endings if kind == "SUB" else {*self.lexicon.names, *self.known, "inf"}
            named = re.compile(r"\w{1,200}").match(text, start) if kind != "SUB" else run
            word = named[0] if named else run[0]
            end = start + max((n for n in range(1, len(word) + 1) if word[:n] in known), default=1)
        if end is None:
            self.add("ERROR", "put what follows this mark in braces or brackets", start)
        else:
            self.script_token(kind, start, end, end)

    def star(self) -> bool:
        if self.text[self.at] != "*":
            return False
        match = _STARS.match(self.text, self.at)
        heads = [token for token in self.tokens[-4:] if token.kind != "SUP"]
        subscript = heads.pop().text if heads and heads[-1].kind == "SUB" else ""
        if match and heads and heads[-1].kind == "WORD":
            head, lexicon = heads[-1], self.lexicon
            shape = head.text, subscript
            is_function = shape in lexicon.functions or (head.text, "*") in lexicon.functions
            if shape not in lexicon.numbers and (is_function or match[2] or match[3]):
                self.add("SUP", match[1] + match[2], match.end(2), self.at)
                return True
        if self.text.startswith("**", self.at):
            self.argument("POWER", self.at + 2)
            return True
        return False

    def letters(self) -> bool:
        text, at = self.text, self.at
        if not text[at].isalpha() or text[at] in FIXED or text[at] in ACCENTS:
            return False
        run = re.compile(r"[a-zA-Z]{1,80}").match(text, at)
        whole = re.compile(r"\w{1,200}").match(text, at)
        if whole and whole[0] in self.lexicon.names and not split(whole[0])[0].isascii():
            self.word(whole[0] if whole[0] not in WORDS else WORDS[whole[0]], whole.end())
        elif whole and whole[0] in self.lexicon.names and split(whole[0])[0][1:]:
            self.add("WORD", whole[0], whole.end())
        elif not run:
            base, *marks = list(unicodedata.normalize("NFD", text[at]))
            if marks and marks[0] in ACCENTS:
                self.marks["accent"] = ACCENTS[marks[0]]
            self.word(WORDS.get(base, base) if self.marks or not marks else text[at], at + 1)
        elif run[0] in FIXED and run[0] not in self.known:
            self.fixed(run[0], run.end())
        else:
            self.cut(run[0])
        return True

    def cut(self, run: str) -> None:
        """Take the longest name that starts a run of letters, or else its first letter."""
        size = max((n for n in range(1, len(run) + 1) if run[:n] in self.known), default=1)
        end = self.at + size
        for accent in ("bar", "tilde", "hat"):
            if run[size:] == accent:
                self.marks["accent"], end = accent, self.at + len(run)
        self.word(run[:size], end)

    def word(self, stem: str, end: int) -> None:
        """Digits that touch a letter are its subscript."""
        self.add("WORD", stem, end)
        digits = re.compile(r"[0-9]+").match(self.text, end)
        if digits and stem not in FUNCTIONS and stem != "partial":
            self.script_token("SUB", end, digits.end(), digits.end())


def tokenize(text: str, lexicon: Lexicon, offset: int = 0) -> list[Token]:
    r"""What cannot be read becomes a token of kind ERROR, whose text is the reason.

    >>> [token.text for token in tokenize(r"2\lambda_1 p₂₃⁽⁵⁾", Lexicon())]
    ['2', 'lambda', '1', 'p', '23', '(5)']
    """
    return _Lexer(text, lexicon, offset).run()
