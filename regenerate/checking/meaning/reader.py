"""Reading a syntax tree into a term: sums, products, quotients and convolutions."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from regenerate.checking.failures import UnreadableError
from regenerate.checking.meaning.choices import Choices, Option
from regenerate.checking.meaning.constants import constant, unit_size
from regenerate.checking.meaning.definitions import Definition, Definitions
from regenerate.checking.meaning.names.vocabulary import Vocabulary
from regenerate.checking.meaning.reach import Items, regrouped, under_sum
from regenerate.checking.meaning.terms import TIME, S, Source, Term, built, difference, total_of
from regenerate.checking.text import units
from regenerate.checking.text.lexer import tokenize
from regenerate.checking.text.spellings import EITHER, STEP, STIELTJES
from regenerate.checking.text.syntax import Syntax, parse
from regenerate.checking.text.tokens import Lexicon, Token
from regenerate.checking.text.words import Word, read_word

MOST_TERMS = 20_000
MAX_DEPTH = 80
LONGEST_RUN = 1000
_TOO_DEEP = f"a formula may nest at most {MAX_DEPTH} deep, with its definitions"

Step = tuple[Term | None, int]
"""A factor, or None for a dt, and the position of the item after it."""


@dataclass
class Session:
    """The state shared by all the readers of one reading of a statement."""

    vocabulary: Vocabulary
    lexicon: Lexicon
    definitions: Definitions
    choices: Choices
    words: list[Word] = field(default_factory=list)
    subject: Word | None = None
    has_vector: bool = False
    """Whether the statement gives the state probabilities as a vector."""
    is_timed: bool = False
    """Whether the statement holds t, but never as an argument."""
    fixed: set[str] = field(default_factory=set)
    """The parameters whose values have been used as indices or bounds."""
    uses: dict[Any, Term | None] = field(default_factory=dict)
    """The terms of the definitions used. An entry is None while its body is being read."""
    omits_time: bool = False
    """Whether a derivative has shown that the statement writes P_0 for P_0(t)."""
    terms: int = 0
    depth: int = 0


@dataclass(frozen=True)
class Reader:
    """Reads sums and products; subclasses read factors. `variables` maps letters to t and s.

    A key of `variables` in brackets, such as "(s)", applies only where the letter is an argument.
    """

    session: Session
    source: Source
    indices: Mapping[str, int]
    variables: Mapping[str, str]
    in_script: bool = False
    lag: tuple[str, str] | None = None
    """The letters of t - u, where that stands for the time in a convolution."""

    def term(self, op: str, first: Any, last: Any, *children: Term, data: Any = None) -> Term:
        """A new term that spans the text from the start of `first` to the end of `last`."""
        self.session.terms += 1
        if self.session.terms > MOST_TERMS:
            raise self.error(f"a formula may have at most {MOST_TERMS} parts", first.start)
        term = Term(op, children, data, self.source, first.start, last.end)
        if term.depth > MAX_DEPTH:
            raise self.error(_TOO_DEEP, first.start)
        return term

    def named(self, first: Any, last: Any, value: Term) -> Term:
        """A notation such as π or n!, whose `value` is built from terms that are not printed."""
        return self.term("group", first, last, value, data="named")

    def error(self, reason: str, at: int) -> UnreadableError:
        return UnreadableError(reason, at, self.source.owner)

    def number(self, value: int | Fraction, place: Any) -> Term:
        return self.term("number", place, place, data=Fraction(value))

    def read(self, syntax: Syntax) -> Term:
        self.session.depth += 1
        try:
            if self.session.depth > MAX_DEPTH:
                raise self.error(_TOO_DEEP, syntax.start)
            if syntax.kind == "sum" and self.variable(syntax):
                return self.term("variable", syntax, syntax, data=TIME)
            if syntax.kind == "sum":
                return self._sum(syntax)
            if syntax.kind == "convolution":
                factors = under_sum(syntax)
                return self.product(factors) if factors else self._convolution(syntax.children)
            return self.product(syntax.factors)
        except UnreadableError as error:
            error.owner = self.source.owner if error.owner is None else error.owner
            raise
        finally:
            self.session.depth -= 1

    def tokens(self, script: Token) -> list[Token]:
        return tokenize(script.text, self.session.lexicon, script.inner)

    def script(self, script: Token, tokens: Sequence[Token] | None = None) -> Term:
        syntax = parse(self.tokens(script) if tokens is None else tokens, script.start)
        return replace(self, in_script=True).read(syntax)

    def variable(self, syntax: Syntax) -> str | None:
        """The variable, t or s, that the syntax stands for, or None if it is anything more."""
        if self.lag and [
            (t.text, t.children[0].text) for t in syntax.children if t.kind == "signed"
        ] == list(zip(("", "-"), self.lag, strict=True)):
            return TIME if all(t.children[0].is_word(*self.lag) for t in syntax.children) else None
        found = self.variables.get(syntax.text) or self.variables.get(f"({syntax.text})")
        return found if syntax.is_word(syntax.text) else None

    def argument(self, syntax: Syntax) -> Term:
        kind = self.variable(syntax)
        return self.term("variable", syntax, syntax, data=kind) if kind else self.read(syntax)

    def holds(self, syntax: Syntax, letter: str) -> bool:
        """Whether the letter occurs anywhere in the syntax, exponents included."""
        raised = (s for part in syntax.walk() for s in part.scripts if s.kind != "SUB")
        return any(part.kind == "word" and part.text == letter for part in syntax.walk()) or any(
            token.text == letter for script in raised for token in self.tokens(script)
        )

    def _has_letter(self, term: Syntax, operator: Syntax) -> bool:
        below = [self.tokens(script) for script in operator.scripts if script.kind == "SUB"]
        letter = below[0][0].text if below and below[0] else ""
        is_bound = any(part.kind == "operator" and part.text != "sum" for part in term.walk())
        return self.holds(term, letter) and not is_bound

    def differential(self, items: Items) -> int | None:
        raise NotImplementedError

    def _sum(self, syntax: Syntax) -> Term:
        items = regrouped(syntax.children, self._has_letter, self.differential)
        if not items[1:] and not items[0].text:
            return self.read(items[0].children[0])
        terms = []
        for k, item in enumerate(items):
            sign = -1 if item.text == "-" else 1
            if item.children[0].kind == "dots":
                parts = self._filled(items[max(k - 1, 0)], item, items[min(k + 1, len(items) - 1)])
            else:
                parts = [self.read(item.children[0])]
            terms += [self.term("signed", item, item, part, data=sign) for part in parts]
        return self.term("sum", syntax, syntax, *terms)

    def _filled(self, before: Syntax, dots: Syntax, after: Syntax) -> list[Term]:
        """The terms that dots stand for, between two that differ in one number."""
        texts = [self.source.text[part.children[0].start : part.end] for part in (before, after)]
        first, last = (re.split(r"\{?([0-9]{1,6})\}?", text.replace(" ", "")) for text in texts)
        changes = {pair for pair in zip(first, last, strict=False) if pair[0] != pair[1]}
        low, high = changes.pop() if len(changes) == 1 and len(first) == len(last) else ("", "")
        if not (low.isdecimal() and high.isdecimal() and 0 < int(high) - int(low) <= LONGEST_RUN):
            raise self.error(
                "the terms on either side of the dots must differ in one index", dots.start
            )
        ends = iter(last[1::2])
        pattern = re.sub(
            r"\{?([0-9]{1,6})\}?",
            lambda m: m[0] if m[1] == next(ends) else m[0].replace(m[1], "\0"),
            texts[0],
        )
        terms = []
        for index in range(int(low) + 1, int(high)):
            text = pattern.replace("\0", str(index))
            try:
                syntax = parse(tokenize(text, self.session.lexicon), 0)
                terms.append(replace(self, source=Source(text, self.source.owner)).read(syntax))
            except UnreadableError as error:
                raise self.error(str(error), dots.start) from None
        return terms

    def convolved(self, left: Term, sign: str, right: Term) -> Term:
        """A convolution. Papers use ⊗ and ⊙ for both kinds; with a kernel Q it is Stieltjes's."""
        stieltjes = sign == STIELTJES
        if sign == EITHER:
            stieltjes = any(m.kind == "cumulative" for m in (*left.meanings, *right.meanings))
        return self.term("convolution", left, right, left, right, data=stieltjes)

    def _convolution(self, items: Items) -> Term:
        result = self.read(items[0])
        for sign, item in zip(items[1::2], items[2::2], strict=True):
            result = self.convolved(result, sign.text, self.read(item))
        return result

    def _joined(self, factors: list[Term], place: Syntax) -> Term:
        if not factors[1:]:
            return factors[0] if factors else self.number(1, place)
        return self.term("product", factors[0], factors[-1], *factors)

    def _is_numbering(self, before: Syntax, last: Syntax) -> bool:
        """Whether `last` is an equation number: in brackets, at the end, and after no function."""
        text = self.source.text
        match = re.fullmatch(r"\s\([1-9][0-9]*([.-][0-9]+)?\)", text[last.start - 1 :])
        if self.in_script or not match:
            return False
        is_function = before.kind == "word" and (
            before.text[0].isupper() or "*" in text[before.start : before.end]
        )
        if is_function or before.kind in ("times", "over"):
            return False
        # (3.5) and (3-5) may be factors.
        options = [(True, "", False), (False, "", True)]
        is_after_symbol = any(part.kind == "word" for part in before.walk())
        return not match[1] or (is_after_symbol and self.session.choices("numbering", options))

    def product(self, items: Items) -> Term:
        *body, last = items
        if body and self._is_numbering(body[-1], last):
            self.session.choices.note(
                f"The {self.source.text[last.start : last.end]} is read as its number."
            )
            return self.product(body)
        factors: list[Term] = []
        k = 0
        while k < len(items):
            sign = items[k]
            if sign.kind in ("times", "over") and (not k or not items[k + 1 :]):
                raise self.error(f"`{sign.text}` is not expected here", sign.start)
            factor, k = self.factor(items, k + (sign.kind in ("times", "over")))
            if sign.kind == "over":
                below, k = self._divisor(factor, items, k, sign)
                above = self._joined(factors, sign)
                factors = [self.term("quotient", above, below, above, below)]
            elif factor and sign.text == "*" and factors and _convolves(factors[-1], factor):
                factors[-1] = self.convolved(factors[-1], EITHER, factor)
            elif factor:
                factors.append(factor)
        return self._joined(factors, items[0])

    def _divisor(self, first: Term | None, items: Items, k: int, slash: Syntax) -> tuple[Term, int]:
        """The divisor after a slash. In a/bc, the c may belong above or below."""
        factors, end = [first] if first else [], k
        while end < len(items) and items[end].kind not in ("times", "over", "operator"):
            factor, end = self.factor(items, end)
            factors += [factor] if factor else []
        if not first:
            raise self.error("a differential cannot divide here", slash.start)
        if not factors[1:]:
            return first, k
        whole = self._joined(factors, slash)
        note = "The slash in column {} is read as dividing by `{}`."
        options = [(whole, end), (first, k)]
        return self.session.choices(
            (self.source.owner, "slash", sum(c == "/" for c in self.source.text[: slash.start])),
            [(option, note.format(slash.start + 1, option[0].text)) for option in options],
        )

    def factor(self, items: Items, k: int) -> Step:
        raise NotImplementedError

    def in_unit(self, side: Term, stated: units.Unit, position: int) -> Term:
        """In "MTTF = 1000/24 = 41.7 days", the last side's unit serves the one before it too."""
        choose = self.session.choices
        size = unit_size(stated, self.session.vocabulary.model, choose, may_be_label=False)
        note = f"`{side.text}` is read in the last side's unit."
        options = [(False, "", False), (True, note, True)]
        if size == 1 or not choose(("in unit", position), options):
            return side
        return side.made("product", side, built("number", data=size))

    def _is_name(self, unit: Syntax) -> bool:
        """Whether the h of "250 h" is the model's parameter h."""
        is_bare = self.source.text[unit.start : unit.bare_end] == unit.text
        options = [(True, f"`{unit.text}` is read as the model's parameter."), (False, "")]
        is_declared = is_bare and (unit.text, "") in self.session.lexicon.numbers
        return is_declared and self.session.choices("unit or name", options)

    def plain_factor(self, item: Syntax) -> Term:
        """Read a factor that takes no operand from the items after it."""
        bare = replace(item, end=item.bare_end or item.end)
        if item.kind == "number":
            term = self.number(constant(item, self.session.choices), bare)
        elif item.kind == "unit" and self._is_name(item):
            term = self.read(replace(bare, kind="word", scripts=()))
        elif item.kind == "unit":
            model, choose = self.session.vocabulary.model, self.session.choices
            size = unit_size(units.unit(item.text), model, choose, may_be_label=True)
            term = self.named(bare, bare, built("number", data=size))
        elif item.kind in ("percent", "sign"):
            size = Fraction(-1 if item.text == "-" else 1, 100 if item.kind == "percent" else 1)
            term = self.named(bare, bare, built("number", data=size))
        elif item.kind in ("sum", "convolution"):
            term = self.read(item)
        elif item.kind == "binomial":
            n, k = map(self.read, item.children)
            below = built("product", _factorial(k), _factorial(difference(n, k)))
            term = self.named(bare, bare, built("quotient", _factorial(n), below))
        elif item.kind in ("group", "braces", "root"):
            inside = self.read(item.children[0])
            name = "sqrt" if item.kind == "root" else "abs" if item.text == "|" else None
            term = self.term(
                "call" if name else "group", bare, bare, inside, data=name or item.kind
            )
        elif item.kind == "fraction":
            term = self.term("quotient", bare, bare, *map(self.read, item.children), data="frac")
        else:
            what = {
                "relation": "this sign cannot stand inside a bracket here",
                "dots": "dots can stand only between the terms of a sum",
            }
            raise self.error(what.get(item.kind, f"`{item.text}` is not expected here"), item.start)
        return self.raised(term, item.scripts, item)

    def raised(self, term: Term, scripts: Sequence[Token], whole: Any) -> Term:
        for script in scripts:
            if script.kind == "SUB" or script.text.strip("*' ") == "":
                raise self.error("this mark cannot stand on a bracket or a number", script.start)
            if script.text == "!":
                term = self.named(term, script, _factorial(term))
            else:
                term = self.term("power", term, whole, term, self.script(script))
        return term

    def use(
        self, definition: Definition, indices: Mapping[str, int], kind: str, place: Syntax
    ) -> Term:
        """The definition's body, read once. `kind` says whether its variable is a time."""
        key, uses = (definition, kind, *indices.items()), self.session.uses
        if key in uses and uses[key] is None:
            raise self.error(f"`{definition.shown}` is defined in terms of itself", place.start)
        if key not in uses:
            uses[key] = None
            body = definition.body
            if body.syntax is None:
                error = body.error or UnreadableError("it is not a formula", body.start)
                raise UnreadableError(str(error), error.at, definition.shown)
            variables = standard_variables(self.session, definition.source.text)
            variables |= {definition.variable: kind} if kind else {}
            uses[key] = type(self)(self.session, definition.source, indices, variables).read(
                body.syntax
            )
        term = uses[key]
        assert term is not None
        return term


def standard_variables(session: Session, text: str) -> dict[str, str]:
    """The letters for t and s. A parameter s or t may be the variable too, or just in f(s)."""
    variables = {session.vocabulary.time: TIME, session.vocabulary.s: S}
    if session.lexicon.has_step(text):
        variables[STEP] = S
    for letter in [x for x in (TIME, S) if x not in variables]:
        note = f"`{letter}` is read as the model's parameter"
        options: list[Option[str | None]] = [
            (letter, ""),
            (f"({letter})", f"{note}, except as an argument."),
            (None, f"{note}.", True),
        ]
        is_argument = re.search(rf"\(\s*{letter}\s*(?:\\right)?[)+]", text)
        if is_argument and (spelling := session.choices(("variable", letter), options)):
            variables[spelling] = letter
    return variables


def _factorial(term: Term) -> Term:
    return built("call", total_of(term, 1), data="gamma")


def _convolves(left: Term, right: Term) -> bool:
    """Whether a star is a convolution, as it must be beside a renewal equation's unknown."""
    unknown = any(m.kind in ("function", "reliability") for m in (*left.meanings, *right.meanings))
    return left.of_time and right.of_time and unknown


def words_in(syntax: Syntax | None) -> list[Word]:
    words = []
    for part in syntax.walk() if syntax else ():
        with suppress(UnreadableError):
            words += [read_word(part)] if part.kind == "word" else []
    return words
