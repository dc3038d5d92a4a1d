"""Reads a report's equations back from its LaTeX, and works them out as a reader would."""

import re
from copy import copy
from itertools import takewhile

import mpmath

mp = mpmath.mp.clone()
mp.dps = 150

_NAME = re.compile(
    r"(?:\\(?:mathrm|mathbf|tilde|bar)\{\\?\w+\}|\\[a-zA-Z]+|[a-zA-Z])(?:_\{(?:[^{}]|\{\w+\})*\})?"
    r"(?:\^\{(?:\([\d,]+\)|\[\w+\]|\*|\\prime)+\})?"
)

_SYMBOL = re.compile(rf"d?{_NAME.pattern}(?:\([st]\))?")
_MATRIX = re.compile(r"\\begin\{([pv])matrix\}(.*?)\\end\{\1matrix\}", re.S)
# A matrix is taken whole, since its own & and \\ end no cell of the display.
_CELL = re.compile(r"((?:\\begin\{.*?\\end\{|\\[^\\]|[^\\&])*)(?:\\\\\*?|&|$)", re.S)


def _cleaned(display):
    display = re.sub(r"\\makebox\[[^]]*\]\[l\]\{\$\\displaystyle (.*?)\$\}", r"\1 & ", display)
    text = re.sub(r"( \\notag)? ?\\\\\*?\s*&\\quad( \\times)?", "", display)
    text = re.sub(r"\\bigg?[lr]|\\,|\\cdot", "", text).replace(r"\big/", "/")
    return text.replace("&=", "=")


def _unchained(sides):
    """The equations a = c and b = c for a = b = c, where a and b are symbols."""
    names = list(takewhile(_SYMBOL.fullmatch, sides[:-1])) or sides[:1]
    return [(name, *sides[len(names) :]) for name in names]


class Report:
    """`laws` gives each clock's transform, by the clock's LaTeX.

    `equations` and `systems` hold the number of a part, and then the sides. A system has a matrix
    in round brackets on its left, and the value of each of its sides is an `mp.matrix`.
    """

    def __init__(self, tex, numbers, laws):
        self.numbers, self.laws = {k: mp.mpf(v) for k, v in numbers.items()}, laws
        self.parts = re.split(r"\\(?:sub)*section", tex)
        found = [
            (k, *sides)
            for k, part in enumerate(self.parts)
            for display in re.findall(r"\\begin\{align\*?\}(.*?)\\end\{align", part, re.S)
            for cell in _CELL.findall(_cleaned(display))
            if cell.strip()
            for sides in _unchained(cell.strip().rstrip(",.").split(" = "))
        ]
        self.systems = [e for e in found if "{pmatrix}" in e[1]]
        self.equations = [e for e in found if "{pmatrix}" not in e[1]]
        self._known, self._lender = {}, None

    def borrow(self, pattern, other, parts):
        """Take undefined names that match from another report. `parts` maps ours to its own."""
        self._lender = pattern, other, parts

    def given(self, numbers):
        """This report, with values for some more names."""
        other = copy(self)
        other.numbers, other._known = self.numbers | numbers, {}
        return other

    def solution(self, part, s):
        """The unknowns of a part's matrix equation, by name; none if it has no such equation."""
        for k, left, right in self.systems:
            if k == part:
                matrix, column = _MATRIX.finditer(left)
                values = mp.lu_solve(self.value(matrix[0], k, s), self.value(right, k, s))
                return dict(zip(map(str.strip, column[2].split(r"\\")), values, strict=True))
        return {}

    def value(self, text, part, s=None):
        parser = _Parser(self, _cleaned(text), part, s)
        result = parser.sum()
        assert not parser.rest, text
        return result

    def lookup(self, name, part, s):
        """A symbol's definition in this part if it has one, or else its first."""
        if name in self.numbers:
            return self.numbers[name]
        if (name, part, s) not in self._known:
            found = [e for e in self.equations if e[1] == name]
            if not found and self._lender and re.fullmatch(self._lender[0], name):
                _, other, parts = self._lender
                return other.lookup(name, parts.get(part), s)
            assert found, f"{name} is never defined"
            local = [e for e in found if e[0] == part and name.endswith("(s)")]
            home, *_, right = (local or found)[0]
            self._known[name, part, s] = self.value(right, home, s)
        return self._known[name, part, s]

    def transform(self, name, point):
        """Such as g^{*\\prime} or \\bar{G}_{1}^{*}, at a point; None for any other name."""
        head, _, marks = name.partition("^")
        clock = re.sub(r"\\bar\{(\w)\}", lambda match: match[1].lower(), head)
        if clock not in self.laws:
            return None
        law = self.laws[clock]
        function = law if clock == head else lambda x: (1 - law(x)) / x
        return mp.diff(function, point, marks.count("prime"))


class _Parser:
    def __init__(self, report, text, part, s):
        self.report, self.rest, self.part, self.s = report, text.strip(), part, s

    def take(self, pattern):
        match = re.match(pattern, self.rest)
        if match:
            self.rest = self.rest[match.end() :].lstrip()
        return match and match[0]

    def sum(self):
        total = -self.term() if self.take("-") else self.term()
        while sign := self.take("[-+]"):
            total += self.term() * (1 if sign == "+" else -1)
        return total

    def term(self):
        result = self.power()
        while self.rest and self.rest[0] not in "+-)]}":
            if self.take("/"):
                result /= self.power()
                assert not self.rest or self.rest[0] in "+-)]}", "a/b c is ambiguous"
            else:
                self.take(r"\\times")
                result *= self.power()
        return result

    def power(self):
        base = self.atom()
        return base ** self.atom() if self.take(r"\^") else base

    def atom(self):
        if number := self.take(r"\d+(\.\d+)?"):
            return mp.mpf(number)
        if self.take(r"\\frac"):
            return self.atom() / self.atom()
        if self.take(r"\\det"):
            return mp.det(self.atom())
        if matrix := self.take(_MATRIX):
            kind, body = _MATRIX.match(matrix).groups()
            rows = [row.split("&") for row in body.split(r"\\")]
            entries = [[self.report.value(e, self.part, self.s) for e in row] for row in rows]
            return mp.det(entries) if kind == "v" else mp.matrix(entries)
        if opening := self.take(r"[(\[{]"):
            inside = self.sum()
            assert self.take(re.escape({"(": ")", "[": "]", "{": "}"}[opening]))
            return inside
        applied = self.rest[_NAME.match(self.rest).end() :].startswith("(")
        name = self.take(_NAME)
        if name == "s":
            return self.s
        if not applied:
            return self.report.lookup(name, self.part, None)
        point = self.atom()
        value = self.report.transform(name, point)
        return self.report.lookup(f"{name}(s)", self.part, self.s) if value is None else value
