"""LaTeX, plain text and Unicode to one stream of tokens."""

import re
import unicodedata

from regenerate.checking.text import units
from regenerate.checking.text.spellings import (
    ACCENTS,
    FIXED,
    FONTS,
    FUNCTIONS,
    LAPLACE,
    STIELTJES,
    WORDS,
)
from regenerate.checking.text.syntax import NEW_ROW, PAIRS
from regenerate.checking.text.tokens import NUMBER, OPERANDS, Lexicon, Scanner, Token
from regenerate.model.names import split

RECURRING_DIGITS = 20

_SILENT = re.compile(
    r"""[^\S\n] | ~(?!=) | \{\s*\}(?=\s*[_^']) | [$\u200b-\u200d\u2060-\u2064] | \\[,;:!\ ()\[\]]
    | \\(?:(?:display|text|script)style|(?:no)?limits|nonumber|notag|allowbreak|thinspace|enspace
        |rm|it|bf|large|Large|small|hfill)
        (?![a-zA-Z])
    | \\begin\{(?:array|alignat\*?|alignedat)\}\{[^{}]*\}
    | \\(?:begin|end|label|tag\*?|hspace\*?|phantom)\s*\{[^{}]*\}""",
    re.VERBOSE,
)
_MATRIX = re.compile(r"\\(begin|end)\s*\{([pbBv])matrix\}")
_ENTRY_END = re.compile(r"&|\\\\|\\end")
_LAST_ROW = re.compile(r"\\\\\s*(?=\\end\s*\{[pbBv]matrix\})")
_CASES = re.compile(r"\\begin\s*\{d?cases\}")
_INDEXED = re.compile(r"\[(\w{1,40})\]")
_RECURRING = re.compile(r"([0-9]*\.[0-9]{0,9})\\(?:overline|bar|dot)\s*\{([0-9]{1,9})\}")
_SIZE = re.compile(r"\\(?:left|right|middle|[Bb]igg?[lrm]?)(?![a-zA-Z])\s*")
# What YAML makes of \tau, \text, \nu and their like between double quotes.
_ESCAPED = re.compile(r"\t(?:au|heta|imes|ext|ilde|frac|o\b)|\nu_")
_ROW_END = r"(?=[\s,.$]*(?:$|\n|\\\\|\\end))"
_NUMBERING = re.compile(
    rf"(?<=[0-9])(?:\\l?dots|…|\.\.\.)(?=\s*(?:$|[=≈]|\\approx))|"
    rf"(?:\\q?quad|[^\S\n]{{2}}|\\ldots|\\dots|\.\.\.+|…+|(?<=dt))\s{{0,40}}"
    rf"\((?:[0-9]+(?:[.-][0-9]+)*[a-z]?|\\text\{{say\}}|say)\){_ROW_END}|\.{_ROW_END}"
)
# Digits in groups, or with a decimal comma: 10\,000, 8,760, 5{,}00 and 0,25.
_PARTED = re.compile(
    r"[1-9][0-9]{0,2}(?:(?:,|\{,\}|\\[, ]|[ ~])[0-9]{3})+(?![0-9])(?:\.[0-9]+)?"
    r"|(?:[0-9]+\{,\}|0,)[0-9]+"
)
_CONDITION = re.compile(r"(?:for|when|whenever|if|as|at|provided|assuming|given|since)\b", re.I)
_WITH = re.compile(r"with(?: [a-z]{2,20}\b(?![_^(]|\s*=)){1,9}(?=[\s}.]*$)")
_HEAD = re.compile(r"[A-Z]{2}(?:_\{[^{}]*\}|_?\w+)?(?:\(t\))?\s*(?:=|≈|\\approx)")
_PROSE = re.compile(r"\(?[a-zA-Z][a-z-]+(?: [a-zA-Z][a-zA-Z-]*\b(?![_^(])){1,30}\)?")
_PAUSES = ("GAP", "SEPARATOR", "CONDITION", "PROSE", "BREAK")
_COMMAND = re.compile(r"\\textcircled\{[csS]\}|\\\\\*?(?:\[[^][]*\])?|\\[a-zA-Z]+|\\.", re.DOTALL)
_FONT = re.compile(rf"\\({FONTS})(?![a-zA-Z])\s*")
_STARS = re.compile(r"(\*{1,2})('*)\s*(?:\\left)?\((\s*s\s*(?:\\right)?\))?")
_APPROACH = re.compile(r"\s*\(?(\w\s*(?:->|→)\s*(?:0|∞|inf))\)?")


class _Lexer(Scanner):
    def run(self) -> list[Token]:
        text = self.text
        while self.at < len(text):
            if self.at in self.silent_braces:
                self.skip(self.at + 1)
            elif found := self.whole_name():
                self.word(*found)
            elif match := _ESCAPED.match(self.raw, self.at):
                self.add("ERROR", "double quotes lost a backslash; use single quotes", match.end())
            elif match := _MATRIX.match(text, self.at):
                self.matrix(match)
            elif (match := _CASES.match(text, self.at)) and self.follows("RELATION"):
                self.add("ERROR", "give each case as a claim, with its condition", match.end())
            elif match := (
                _NUMBERING.match(text, self.at)
                or _SILENT.match(text, self.at)
                or _LAST_ROW.match(text, self.at)
            ):
                self.at = match.end()
            elif match := _SIZE.match(text, self.at):
                self.size(match)
            elif self.opens_integrand():
                self.silent_braces.add(self.closings[self.at])
                self.at += 1
            elif text[self.at] == "\\":
                self.command()
            elif not (
                self.script() or self.star() or self.number() or self.words() or self.letters()
            ):
                self.sign()
        return self.tokens

    def matrix(self, match: re.Match[str]) -> None:
        """Open or close a matrix. A determinant keeps its bars, unless they would be a modulus."""
        if match[1] == "end":
            self.add("CLOSE", PAIRS[self.in_matrix or "["], match.end())
            self.in_matrix = ""
            return
        first = _ENTRY_END.search(self.text, match.end())
        self.in_matrix = "|" if match[2] == "v" and first and first[0] != r"\end" else "["
        self.add("OPEN", self.in_matrix, match.end())

    def size(self, match: re.Match[str]) -> None:
        r"""Read a size command. The text between \left. and an evaluation bar becomes a group."""
        start, self.at = self.at, match.end()
        is_invisible = self.text.startswith(".", self.at)
        if match[0].startswith(r"\left"):
            self.lefts.append((len(self.tokens), start + self.offset) if is_invisible else None)
        elif match[0].startswith(r"\right") and self.lefts:
            left = self.lefts.pop()
            if left and self.sees(r"(?:\||\\r?vert)\s*[_^]", self.at):
                self.tokens.insert(left[0], Token("BEGIN", "{", left[1], left[1]))
                self.tokens.append(Token("END", "}", start + self.offset, start + self.offset))
        self.at += is_invisible
        self.sized_from = None if is_invisible else start

    def opens_integrand(self) -> bool:
        """Whether this brace opens the pair that Word puts round an integrand and its dt."""
        if self.text[self.at] != "{" or self.at not in self.closings:
            return False
        heads = [(t.kind, t.text) for t in self.tokens[-3:] if t.kind not in ("SUB", "SUP")]
        ending = self.text[self.at : self.closings[self.at]].rstrip()[-2:]
        return heads[-1:] == [("OPERATOR", "int")] and bool(re.fullmatch("d[a-z]", ending))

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
            self.add("ERROR", f"`{name}` is not a command that can be read", end)

    def mark(self, end: int, **marks: str) -> None:
        """Keep an accent or a font for the next letter. Its braces are not brackets."""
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
        inside = re.sub(r"~|\\[ ,;]", " ", inside).strip()
        is_name = re.fullmatch(r"[^\W\d]\w*", inside) and inside not in FIXED
        is_text = name.startswith(("text", "mbox", "hbox", "operator"))
        first = re.split(r"[\s,]+", inside.lstrip(", "))[0]
        if units.PHRASE.fullmatch(inside) and self.takes_unit(inside, last + 1):
            self.add("UNIT", inside, last + 1)
        elif is_name and inside in self.lexicon.names:
            self.add("WORD", inside, last + 1)
        elif is_text and (keyword := _CONDITION.match(inside.lstrip(",( "))):
            self.add("CONDITION", keyword[0], self.text.index(keyword[0], end) + keyword.end())
            self.silent_braces.add(last)
        elif is_text and not is_name and first not in FIXED and self.is_prose(inside):
            self.add("PROSE", inside, last + 1)
        elif is_name and name == "mathrm" and inside.isalpha() and self.is_prose(inside):
            self.add("WORD", inside, last + 1)
        elif is_name and is_text and inside != "dt":
            is_apart = self.text[end + 1] == " " or self.follows("GAP")
            is_prose = is_apart and inside.islower() and self.is_prose(inside)
            self.add("PROSE" if is_prose else "WORD", inside, last + 1)
        else:
            self.mark(end, font="cal" if name in ("mathcal", "mathscr") else "")

    def is_made_of_names(self, run: str) -> bool:
        reached = {0}
        for end in range(1, len(run) + 1):
            if any(run[k:end] in self.known or run[k:end] in ("s", "t") for k in reached):
                reached.add(end)
        return len(run) in reached

    def is_prose(self, text: str) -> bool:
        runs = re.findall(r"(?<![\\_a-zA-Z])[a-zA-Z]{3,80}", text)
        return "=" not in text and not all(map(self.is_made_of_names, runs))

    def takes_unit(self, phrase: str, end: int) -> bool:
        """Whether the phrase is a unit here, and not a name of the model's or a function h(t)."""
        names = re.findall("[a-zA-Z]+", phrase)
        if any((name, "") in self.lexicon.numbers for name in names):
            is_apart = self.text[self.at - 1] == " " or self.text[self.at] == "\\"
            ends = self.sees(r"\s*(?:$|[.,;=≈]|\\approx)", end)
            is_alone = self.last_kinds(2) in (["RELATION", "NUMBER"], ["NUMBER"])
            return bool(is_apart and ends and (is_alone or self.text[self.at] == "\\"))
        if not phrase[1:] and self.sees(r"\s*(?:[(_*']|\\left\(|\^\{?[*\\])", end):
            return False
        return self.follows(*OPERANDS, "OVER", "GAP") or (
            self.follows("BEGIN", "TIMES") and names[0][1:] != "" and phrase not in self.known
        )

    def words(self) -> bool:
        """Read a unit, a condition or a remark in plain text, and say whether there was one."""
        text, at = self.text, self.at
        is_apart = not at or text[at - 1] in " ~\n{"
        if not text[at].isalpha() and text[at] != "(":
            return False
        if (match := units.PHRASE.match(text, at)) and self.is_bare_unit(match):
            self.add("UNIT", match[0], match.end())
        elif not is_apart or not (self.follows(*OPERANDS, *_PAUSES) or not self.tokens):
            return False
        elif (match := _CONDITION.match(text, at)) and not self.is_made_of_names(match[0]):
            self.add("CONDITION", match[0], match.end())
        elif ((match := _WITH.match(text, at)) and self.is_prose(match[0][4:])) or (
            (match := _PROSE.match(text, at)) and self.is_remark(match[0])
        ):
            self.add("PROSE", match[0], match.end())
        else:
            return False
        return True

    def is_remark(self, text: str) -> bool:
        """Whether the text is several words, led by no symbol. One word may be a misspelt name."""
        first = text.lstrip("(").split()[0]
        is_symbol = first in FIXED or self.is_made_of_names(first) or re.fullmatch("d[a-z]", first)
        is_balanced = text.count("(") == text.count(")")
        return not is_symbol and is_balanced and self.is_prose(text[len(first) :])

    def is_bare_unit(self, match: re.Match[str]) -> bool:
        """Whether the match is a unit. Of single letters only h can be, and only after a number."""
        names = re.findall("[a-zA-Z]+", match[0])
        if names[0] in self.known and names[0] != "h":
            return False
        if not names[0][1:]:
            before = [kind for kind in self.last_kinds(3) if kind not in ("OVER", "SUP")]
            if names[0] != "h" or before[-1:] != ["NUMBER"]:
                return False
        return not self.text[self.at - 1].isalpha() and self.takes_unit(match[0], match.end())

    def fixed(self, spelling: str, end: int) -> None:
        kind, text = FIXED[spelling]
        if self.in_matrix and spelling in ("&", NEW_ROW):
            kind, text = "SEPARATOR", "," if spelling == "&" else NEW_ROW
        if text == "|" and not self.open_bars and self.sees(r"\s*[_^]", end):
            kind = "OPERATOR"
        elif kind == "BAR":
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
        elif (
            (match := _INDEXED.match(text, at))
            and self.follows("WORD")
            and f"{self.tokens[-1].text}_{match[1]}" in self.lexicon.names
        ):
            self.script_token("SUB", *match.span(1), match.end())
        elif text[at] == "!":
            self.add("POWER", "!", at + 1, at)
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
        """Whether (s) or (c) stands between two functions of t, for a circled convolution sign."""
        match = re.match(
            r"(?:\(([scSC])\)|\[([scSC])\])\s*[^\s,=+\-)\]]", self.text[self.at :][:40]
        )
        if not match or (match[1] or match[2]) in self.lexicon.names:
            return False
        return bool(re.search(r"t\s*(\\right)?\)\s*$", self.text[: self.at][-40:]))

    def number(self) -> bool:
        if match := _RECURRING.match(self.text, self.at):
            self.add(
                "NUMBER", (match[1] + match[2] * RECURRING_DIGITS)[:RECURRING_DIGITS], match.end()
            )
            return True
        match = _PARTED.match(self.text, self.at) or NUMBER.match(self.text, self.at)
        if not match:
            return False
        # \frac12 has two arguments.
        bare = self.last_kinds(2) == ["FRAC", "NUMBER"]
        end = self.at + 1 if self.follows("FRAC") or bare else match.end()
        if self.text[self.at] == "." and self.follows("WORD", "SUB", "SUP") and self.touches():
            self.script_token("SUB", self.at, end, end)  # p_12.3
            return True
        self.add("NUMBER", re.sub(r"\\.|[ ~{}]", "", self.text[self.at : end]), end)
        return True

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
        bare = self.sees(r"\*{1,2}(?=[\s\[\])+=-]|$)", self.at)
        is_kernel = heads and (heads[-1].text, "*") in self.lexicon.functions and subscript
        if bare and is_kernel and self.touches():
            self.add("SUP", bare[0], bare.end(), self.at)  # Q01* Q10*
            return True
        if self.text.startswith("**", self.at):
            self.argument("POWER", self.at + 2)
            return True
        return False

    def letters(self) -> bool:
        text, at = self.text, self.at
        if not text[at].isalpha() or text[at] in FIXED or text[at] in ACCENTS:
            return False
        run = self.sees(r"[a-zA-Z]{1,80}", at)
        whole = self.sees(r"\w{1,200}", at)
        if whole and whole[0] in self.lexicon.names and not split(whole[0])[0].isascii():
            self.word(WORDS.get(whole[0], whole[0]), whole.end())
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
        """Take the longest name that starts a run of letters, or else its first letter.

        An acronym stays whole.
        """
        size = max((n for n in range(1, len(run) + 1) if run[:n] in self.known), default=1)
        is_name = re.fullmatch("[A-Z]{3,}[a-z]?|[A-Z][a-z]{4,}|[A-Z][a-z]{3,}(?:[A-Z][a-z]+)+", run)
        is_head = not self.tokens and _HEAD.match(self.text, self.at)
        is_accented = run.endswith("tilde")
        if (is_name or is_head) and not is_accented and not self.is_made_of_names(run):
            size = len(run)
        end = self.at + size
        for accent in ("bar", "tilde", "hat"):
            if run[size:] == accent:
                self.marks["accent"], end = accent, self.at + len(run)
        self.word(run[:size], end)

    def word(self, stem: str, end: int) -> None:
        """Add a word, with any digits that touch it as its subscript."""
        self.add("WORD", stem, end)
        digits = self.sees(r"[0-9]+", end)
        if digits and stem not in FUNCTIONS and stem != "partial":
            self.script_token("SUB", end, digits.end(), digits.end())


def tokenize(text: str, lexicon: Lexicon, offset: int = 0) -> list[Token]:
    r"""The text's tokens. Unreadable text becomes a token of kind ERROR, whose text is the reason.

    >>> [token.text for token in tokenize(r"2\lambda_1 p₂₃⁽⁵⁾", Lexicon())]
    ['2', 'lambda', '1', 'p', '23', '(5)']
    """
    return _Lexer(text, lexicon, offset).run()
