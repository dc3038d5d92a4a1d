"""Differentials, derivatives, integrals, limits and evaluation bars."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

from regenerate.checking.failures import UnreadableError
from regenerate.checking.meaning.definitions import INDEX_LETTERS
from regenerate.checking.meaning.functions import MOMENTS
from regenerate.checking.meaning.matrices import MOST_ROWS, ROW, cells, determinant, inner_product
from regenerate.checking.meaning.reach import Items, joined
from regenerate.checking.meaning.reader import Step
from regenerate.checking.meaning.sums import SumReader, script_of
from regenerate.checking.meaning.terms import TIME, S, Term, difference
from regenerate.checking.text.syntax import Syntax
from regenerate.checking.text.tokens import Token
from regenerate.checking.text.words import Word, bare_word, plain
from regenerate.model.names import GREEK

HIGHEST_ORDER = 4


def _inside(syntax: Syntax) -> Items:
    return (syntax.children[0] if syntax.kind == "braces" else syntax).factors


def _order(item: Syntax) -> int:
    """The order n in d^n or s^n, or 0 if the word has another superscript."""
    raised = [plain(script.text) for script in item.scripts if script.kind != "SUB"]
    orders = [str(n) for n in range(2, HIGHEST_ORDER + 1)]
    return 1 if not raised else int(raised[0]) if raised[0] in orders and not raised[1:] else 0


def _unraised(item: Syntax) -> Syntax:
    return replace(item, scripts=tuple(s for s in item.scripts if s.kind == "SUB"))


class FormulaReader(SumReader):
    def product(self, items: Items) -> Term:
        """A product in which an evaluation bar acts on all the factors before it."""
        bars = [k for k, item in enumerate(items) if (item.kind, item.text) == ("operator", "|")]
        if not bars or not bars[-1]:
            return super().product(items)
        k = bars[-1]
        term = self._evaluated(items[k], joined(items[:k]), items[0], items[k])
        if not items[k + 1 :]:
            return term
        rest = super().product([Syntax("number", "1", items[k].end, items[k].end), *items[k + 1 :]])
        return self.term("product", term, rest, term, rest)

    def factor(self, items: Items, k: int) -> Step:
        item = bare_word(items[k])
        if item.kind == "operator":
            if item.text in ("sum", "prod"):
                return self.series(items, k)
            if item.text not in ("int", "lim"):
                raise self.error("nothing stands before this bar", item.start)
            return self._integral(items, k) if item.text == "int" else self._limit(items, k)
        if step := self._derivative(items, k) or self._differential(items, k):
            return step
        if item.kind == "word":
            return self.symbol(items, k)
        if step := self._matrix(items, k):
            return step
        if item.kind == "list":
            return self.element(item), k + 1
        if item.kind == "group" and script_of(item, "SUB"):
            return self._evaluated(item, item.children[0], item, item), k + 1
        return self._operating(items, k) or (self.plain_factor(item), k + 1)

    def _matrix(self, items: Items, k: int) -> Step | None:
        """A determinant, or this row's entry of a column or of a matrix times a column."""
        item = items[k]
        if item.kind == "group" and (rows := cells(item, "|")):
            if len(rows) != len(rows[0]) or rows[MOST_ROWS:]:
                reason = f"a determinant must be square, with at most {MOST_ROWS} rows"
                raise self.error(reason, item.start)
            value = determinant([list(map(self.read, row)) for row in rows])
            bare = replace(item, end=item.bare_end)
            return self.raised(self.named(bare, bare, value), item.scripts, item), k + 1
        if ROW not in self.indices or not (rows := cells(item)):
            return None
        row, others = rows[self.indices[ROW] - 1], [x for x in items[k + 1 :] if cells(x)]
        is_plain = not any(part.scripts for x in (item, *others) for part in (x, *x.children))
        if is_plain and not row[1:] and not others:
            return self.term("group", item, item, self.read(row[0]), data="braces"), k + 1
        column = cells(others[0]) if others == list(items[k + 1 : k + 2]) != [] else []
        if not is_plain or len(column) != len(row) or column[0][1:]:
            raise self.error("a matrix is read only before a column that it multiplies", item.start)
        value = inner_product(map(self.read, row), (self.read(entry) for (entry,) in column))
        return self.named(item, others[0], value), k + 2

    def _is_d(self, item: Syntax, following: Items) -> bool:
        """Whether the item is a differential's d, and not a parameter as in deterministic(d)."""
        if item.is_word("partial") or (item.is_word("d") and not self.is_taken(item)):
            return True
        after = following[0] if following and item.is_word("d") and not self.in_script else None
        if after is None or after.kind != "word" or after.start != item.end:
            return False
        return after.text in ("Q", "G", "p", "P") or (after.is_word("t") and not following[1:])

    def _differential(self, items: Items, k: int) -> Step | None:
        """Read a differential: dt counts as 1, and dQ(t) as the density q(t)."""
        item, following = items[k], items[k + 1 :]
        if not item.is_word("d") or not following or not self._is_d(item, following):
            return None
        if following[0].is_word(*(x for x in self.variables if self.variables[x] == TIME)):
            return None, k + 2
        if bare_word(following[0]).kind != "word":
            return None
        return self._measure(items, k)

    def _measure(self, items: Items, k: int) -> tuple[Term, int]:
        """The dF(t) that starts at item k."""
        item, (term, end) = items[k], self.symbol(items, k + 1)
        if term is None or not term.of_time:
            raise self.error("`d` must be followed by t, or by a function of t", item.start)
        if term.op == "symbol" and term.data.kind in ("cumulative", "distribution"):
            is_law = term.data.kind == "distribution"
            density = term.data._replace(kind="law", key=(term.data.key[0], True))
            meaning = density if is_law else term.data._replace(kind="density")
            return replace(term, data=meaning, start=item.start), end
        return self.term("slope", item, term, term), end

    def _variable_below(self, below: Items) -> Term | None:
        """The x of dx or ∂x."""
        if len(below) != 2 or not below[0].is_word("d", "partial") or below[1].kind != "word":
            return None
        if below[0].text == "d" and self.is_taken(below[0]):
            note = "`d` is read as the model's name."
            if not self.session.choices("derivative", [(True, "", False), (False, note, True)]):
                return None
        term = self.argument(_unraised(below[1]))
        if term.op != "variable" and not (term.meaning and term.meaning.kind == "parameter"):
            raise self.error(
                "a derivative must be with respect to t, s or a parameter", below[1].start
            )
        return term

    def _differentiated(self, operand: Term, variable: Term, first: Syntax, last: Syntax) -> Term:
        if variable.meaning:
            return self.term("partial", first, last, operand, variable)
        if operand.op == "symbol" and (operand.data.family, operand.of_time) == ("long-run", False):
            self.session.omits_time = True
            operand = replace(operand, data=operand.data._replace(kind="function"))  # dp_0/dt
        return self.term("slope", first, last, operand)

    def _derivative(self, items: Items, k: int) -> Step | None:
        """Read a derivative, as a fraction or with a slash, with its operand above or after."""
        item, end = items[k], k + 1
        if item.kind == "fraction" and not item.scripts:
            above, below = map(_inside, item.children)
        elif item.is_word("d", "partial"):
            slash = next((n for n in range(k, len(items)) if items[n].kind == "over"), len(items))
            above, below, end = items[k:slash], items[slash + 1 : slash + 3], slash + 3
        else:
            return None
        order = _order(above[0]) if _unraised(above[0]).is_word("d", "partial") else 0
        if not order or _order(below[-1] if below else item) != order:
            return None
        if not (variable := self._variable_below(below)):
            return None
        if above[1:]:
            operand = self.operand(above, 0)
        else:
            operand, end = self.operand(items, end - 1), len(items)
        if variable.data == S:
            return self.term("bind", item, items[end - 1], operand, variable, data=order), end
        for _ in range(order):
            operand = self._differentiated(operand, variable, item, items[end - 1])
        return operand, end

    def _operating(self, items: Items, k: int) -> Step | None:
        """Read an operator product [d/dt + a] P(t), as papers on Markov models write it."""
        item = items[k]
        if item.kind != "group" or item.children[0].kind != "sum" or not items[k + 1 :]:
            return None
        first, *others = item.children[0].children
        above: Items = first.children[0].factors
        above = _inside(above[0].children[0]) if above[0].kind == "fraction" else above
        is_alone = not above[1:] or above[1].kind == "over"
        if first.text == "-" or not others or not (is_alone and above[0].is_word("d", "partial")):
            return None
        step = self._derivative([*first.children[0].factors, *items[k + 1 :]], 0)
        if step is None or step[0] is None:
            return None
        slope = replace(step[0], start=first.start, end=first.end)
        rates = self.read(replace(item.children[0], children=tuple(others), start=others[0].start))
        rest = self.term("product", item, items[-1], rates, slope.children[0])
        signed = (self.term("signed", item, items[-1], part, data=1) for part in (slope, rest))
        return self.term("sum", item, items[-1], *signed), len(items)

    def _binding(self, letter: str, kind: str) -> "FormulaReader":
        """A reader for which this letter, and no other, is t or is s."""
        others = {x: own for x, own in self.variables.items() if own != kind}
        return replace(self, variables={**others, letter: kind}, lag=None)

    def differential(self, items: Items) -> int | None:
        """The position of an integral's dt or dF(t). With a parameter d, it is the last such."""
        marks = [
            k
            for k, (item, after) in enumerate(pairwise(items))
            if item.is_word("d") and bare_word(after).kind == "word"
        ]
        if marks and self.is_taken(items[marks[0]]):
            starts = [k for k, item in enumerate(items) if item.kind == "operator" and k > marks[0]]
            return max(k for k in marks if not starts or k < starts[0])
        return marks[0] if marks else None

    def _integral(self, items: Items, k: int) -> Step:
        item, rest = items[k], items[k + 1 :]
        low, high = script_of(item, "SUB"), script_of(item, "SUP", "POWER")
        if (mark := self.differential(rest)) is None:
            raise self.error("an integral needs its dt", item.start)
        after = rest[mark + 1 : mark + 3]
        inside = after[1].children[0] if after[1:] and after[1].kind == "group" else None
        is_kernel = bool(inside and (after[0].text[:1].isupper() or after[0].scripts))
        letter = inside.text if inside and is_kernel else after[0].text
        if not is_kernel and (after[0].scripts or (letter[:1].isupper() and letter in "FGHQR")):
            is_kernel, letter, after = True, self.session.vocabulary.time, after[:1]
        size = mark + 1 + (len(after) if is_kernel else 1)
        # In ∫ dt f(t) the integrand comes last.
        is_inverted = not mark and not is_kernel and bool(rest[2:])
        body = rest[2:] if is_inverted else rest[: size if is_kernel else mark]
        last = rest[-1] if is_inverted else rest[size - 1]
        body = body[:-1] if body and body[-1].kind == "times" else body
        inner, outer = self._binding(letter, TIME), plain(high.text) if high else ""
        is_whole_line = bool(low and plain(low.text) in (r"-\infty", "-∞"))
        self.session.choices.is_guess |= is_whole_line  # A density is 0 before the start.
        from_zero = not low or plain(low.text) == "0" or is_whole_line
        is_lagged = self.variables.get(outer) == TIME and outer != letter and body
        if is_lagged and from_zero and self.holds(joined(body), outer):
            term = self._convolution_in(body, (outer, letter), mark if is_kernel else None)
        else:
            factors = (
                [inner.product(body[:mark] if is_kernel else body)] if mark or is_inverted else []
            )
            factors += [inner._measure(body, mark)[0]] if is_kernel else []
            integrand = self._joined(factors, item)
            term = self._from_zero(integrand, high, item, last)
            if not from_zero:
                ends = difference(term, self._from_zero(integrand, low, item, last))
                term = self.named(item, last, ends)
        end = len(items) if is_inverted else k + 1 + size
        return replace(term, start=item.start, end=last.end), end

    def _convolution_in(self, body: Items, letters: tuple[str, str], mark: int | None) -> Term:
        """Read ∫ f(u) g(t - u) du, whose every factor is a function of u, of t - u or of t."""
        early = self._binding(letters[1], TIME)
        late = replace(
            early, variables={x: v for x, v in self.variables.items() if v != TIME}, lag=letters
        )
        parts: list[list[Term]] = [[], [], []]
        k = 0
        while k < len(body):
            if k == mark:
                parts[0].append(early._measure(body, k)[0])
                break
            k += body[k].kind == "times"
            for reader, own in zip((early, late, self), parts, strict=True):
                with suppress(UnreadableError):
                    factor, k = reader.factor(body[:mark], k)
                    own += [factor] if factor else []
                    break
            else:
                raise self.error(
                    "each factor must be a function of u, of t - u or of t", body[k].start
                )
        first, second = (self._joined(own, body[0]) for own in parts[:2])
        whole = self.term("convolution", body[0], body[-1], first, second, data=False)
        return self.term("product", body[0], body[-1], whole, *parts[2]) if parts[2] else whole

    def _point(self, script: Token, tokens: list[Token]) -> Term:
        """The point that a bound or a limit names, without the + of 0+."""
        if tokens[1:] and plain(tokens[-1].text) in ("+", "-"):
            tokens = tokens[:-1]
        if [token.kind for token in tokens if token.text != "+"] == ["INFINITY"]:
            return self.term("infinity", script, script)
        return self.script(script, tokens)

    def _from_zero(self, integrand: Term, bound: Token | None, first: Syntax, last: Syntax) -> Term:
        limit = self._point(bound, self.tokens(bound)) if bound else None
        if limit is None or limit.op == "infinity":
            return self.term("total", first, last, integrand)
        term = self.term("running", first, last, integrand)
        if (limit.op, limit.data) == ("variable", TIME):
            return term
        return self.term("at", first, last, term, limit)

    def _taken_to(
        self, name: list[Token], script: Token, operand: Syntax, op: str
    ) -> Callable[[Term], Term]:
        """The operand's limit or value, as a function of the point that `name` tends to."""
        letter, choose = name[0].text, self.session.choices
        kind = self.variables.get(letter) if not name[1:] else None
        parameter = None
        if kind is None:
            with suppress(UnreadableError):
                named = self.script(script, name)
                parameter = named if named.parameters and named.meaning else None
            used_as = self.kind_of(letter, [operand]) if not name[1:] else None
            kind = letter if letter in (TIME, S) else TIME if name[0].kind == "SUB" else used_as
            if parameter and used_as and not letter[1:]:
                options = [(None, ""), (parameter, f"`{letter}` is read as the model's parameter.")]
                parameter = choose(("bound", letter), options[: 1 if letter in (TIME, S) else 2])
        if parameter:
            body, given = self.read(operand), parameter
            return lambda point: body.made("given", body, given, point)
        if name[1:]:
            raise self.error("only t, s or a parameter can tend to a value", script.start)
        body = self._binding(letter, kind or S).read(operand)
        if kind != TIME:
            return lambda point: body.made(op, body, point, data=0)
        return lambda x: (
            body.made("final", body) if x.op == "infinity" else body.made("at", body, x)
        )

    def _approach(self, script: Token | None, *signs: str) -> tuple[list[Token], list[Token]]:
        """The two sides of s → 0 or s = 0."""
        tokens = self.tokens(script) if script else []
        k = next((k for k, token in enumerate(tokens) if token.kind in signs), 0)
        is_named = k and tokens[0].kind == "WORD"
        return (tokens[:k], tokens[k + 1 :]) if is_named else ([], tokens)

    def _limit(self, items: Items, k: int) -> Step:
        item, script = items[k], script_of(items[k], "SUB")
        name, point = self._approach(script, "ARROW")
        if not (script and name and point):
            raise self.error("write a limit as lim_{s -> 0}", item.start)
        if not items[k + 1 :]:
            raise self.error("nothing follows for this to act on", item.start)
        rest = items[k + 1 + (items[k + 1].kind == "times") :]
        term = self._taken_to(name, script, joined(rest), "limit")(self._point(script, point))
        return self.term(term.op, item, items[-1], *term.children, data=term.data), len(items)

    def _evaluated(self, bar: Syntax, operand: Syntax, first: Syntax, last: Syntax) -> Term:
        """Read an evaluation bar: a value as at s = 0, or the difference between two ends."""
        low, high = script_of(bar, "SUB"), script_of(bar, "SUP", "POWER")
        name, point = self._approach(low, "ARROW", "RELATION")
        if not low or not point or not (name or high):
            raise self.error("write a value as |_{s=0}", (low or bar).start)
        letters = (x for x in ("u", "x", "tau", "y", "v") if self.holds(operand, x))
        letter = next((x for x in letters if (x, "") not in self.session.vocabulary.declared), TIME)
        at = self._taken_to(name or [replace(low, text=letter)], low, operand, "bind")
        term = at(self._point(low, point))
        if high:
            top = at(self._point(high, self._approach(high, "ARROW", "RELATION")[1]))
            return self.named(first, last, difference(top, term))
        return self.term(term.op, first, last, *term.children, data=term.data)

    def with_free_letters(self, sides: Items) -> "FormulaReader":
        """A reader that takes the letter of R(x), D(z) or ∫^T as t or s, if no other letter is."""
        reader, nodes = self, [node for side in sides for node in side.walk()]
        integrals = [n.factors for n in nodes if any(f.text == "int" for f in n.factors)]
        ends = [plain(s.text) for node in nodes if node.text == "int" for s in node.scripts]
        bound = {b.text for own in integrals for a, b in pairwise(own) if a.is_word("d")} - {*ends}
        arguments = [
            second.children[0].text
            for first, second in (pair for node in nodes for pair in pairwise(node.factors))
            if second.kind == "group" and second.children[0].is_word(second.children[0].text)
            if bare_word(first).kind == "word" and not first.is_word(*MOMENTS, "d", "partial")
        ]
        for letter in (x for x in (*arguments, *ends) if x in GREEK or (x.isalpha() and not x[1:])):
            word, session = Word(letter), self.session
            if letter in (*reader.variables, *self.indices, *bound, *INDEX_LETTERS):
                continue
            is_known = session.vocabulary.has_meaning(word, self._context(word, None))
            if is_known or session.definitions.find(word, applied=False):
                continue
            kind = self.kind_of(letter, sides)
            others = [x for x, own in reader.variables.items() if own == kind and x not in bound]
            if kind and not any(self.holds(side, x) for x in others for side in sides):
                reader = replace(reader, variables={**reader.variables, letter: kind})
        return reader
