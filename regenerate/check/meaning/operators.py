"""Differentials, derivatives, integrals, limits and sums over an index."""

from dataclasses import replace

from regenerate.check.meaning.reader import LONGEST_RUN, Items, Step
from regenerate.check.meaning.symbols import SymbolReader
from regenerate.check.meaning.terms import TIME, S, Term
from regenerate.check.text.syntax import Syntax
from regenerate.check.text.tokens import Token
from regenerate.check.text.words import bare_word, plain


def _inside(syntax: Syntax) -> Items:
    return (syntax.children[0] if syntax.kind == "braces" else syntax).factors


def _script(item: Syntax, *kinds: str) -> Token | None:
    return next((script for script in item.scripts if script.kind in kinds), None)


class FormulaReader(SymbolReader):
    def factor(self, items: Items, k: int) -> Step:
        item = bare_word(items[k])
        if item.kind == "operator":
            return {"int": self._integral, "lim": self._limit, "sum": self._series}[item.text](
                items, k
            )
        if step := self._derivative(items, k) or self._differential(items, k):
            return step
        if item.kind == "word":
            return self.symbol(items, k)
        return self._operating(items, k) or (self.plain_factor(item), k + 1)

    def _operand(self, items: Items, k: int, end: int | None = None) -> Term:
        """The factors after item k."""
        rest = items[k + 1 : end]
        rest = rest[1:] if rest and rest[0].kind == "times" else rest
        if not rest:
            raise self.error("nothing follows for this to act on", items[k].start)
        return self.read(Syntax("product", "", rest[0].start, rest[-1].end, tuple(rest)))

    def _is_d(self, item: Syntax, following: Items) -> bool:
        """A model may have a parameter d, as in deterministic(d)."""
        if item.is_word("partial") or (item.is_word("d") and not self.is_taken(item)):
            return True
        after = following[0] if following and item.is_word("d") and not self.in_script else None
        if after is None or after.kind != "word" or after.start != item.end:
            return False
        return after.text in ("Q", "G", "p", "P") or (after.is_word("t") and not following[1:])

    def _differential(self, items: Items, k: int) -> Step | None:
        """dt counts as 1, and dQ(t) as the density q(t)."""
        item, following = items[k], items[k + 1 :]
        if not item.is_word("d") or not following or not self._is_d(item, following):
            return None
        if following[0].is_word(*(x for x in self.variables if self.variables[x] == TIME)):
            return None, k + 2
        if bare_word(following[0]).kind != "word":
            return None
        term, end = self.symbol(items, k + 1)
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
        if len(below) != 2 or not self._is_d(below[0], below[1:]) or below[1].kind != "word":
            return None
        term = self.read(below[1])
        if term.op != "variable" and not (term.meaning and term.meaning.kind == "parameter"):
            raise self.error(
                "a derivative must be with respect to t, s or a parameter", below[1].start
            )
        return term

    def _differentiated(self, operand: Term, variable: Term, first: Syntax, last: Syntax) -> Term:
        if variable.meaning:
            return self.term("partial", first, last, operand, variable)
        if variable.data == S:
            return self.term("bind", first, last, operand, variable, data=1)
        if operand.op == "symbol" and (operand.data.family, operand.of_time) == ("long-run", False):
            self.session.omits_time = True
            operand = replace(operand, data=operand.data._replace(kind="function"))  # dp_0/dt
        return self.term("slope", first, last, operand)

    def _derivative(self, items: Items, k: int) -> Step | None:
        """As a fraction or with a slash, and with the operand above or after."""
        item, end = items[k], k + 1
        if item.kind == "fraction" and not item.scripts:
            above, below = map(_inside, item.children)
        elif item.is_word("d", "partial"):
            slash = next((n for n in range(k, len(items)) if items[n].kind == "over"), len(items))
            above, below, end = items[k:slash], items[slash + 1 : slash + 3], slash + 3
        else:
            return None
        if not above[0].is_word("d", "partial") or not (variable := self._variable_below(below)):
            return None
        if above[1:]:
            operand = self._operand(above, 0)
        else:
            operand, end = self._operand(items, end - 1), len(items)
        return self._differentiated(operand, variable, item, items[end - 1]), end

    def _operating(self, items: Items, k: int) -> Step | None:
        """[d/dt + a] P(t), as the papers on Markov models write it."""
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

    def _integral(self, items: Items, k: int) -> Step:
        item = items[k]
        low, high = _script(item, "SUB"), _script(item, "SUP", "POWER")
        marks = [
            n for n in range(k + 1, len(items) - 1) if self._is_d(items[n], items[n + 1 : n + 2])
        ]
        if not marks:
            raise self.error(
                "an integral needs its dt, and a sum under it needs brackets", item.start
            )
        after = items[marks[0] + 1 : marks[0] + 3]
        is_kernel = after[0].text[:1].isupper() and after[1:] and after[1].kind == "group"
        letter = after[1].children[0].text if is_kernel else after[0].text
        end = marks[0] + (3 if is_kernel else 2)
        variables = {x: v for x, v in self.variables.items() if v != TIME}
        inner = replace(
            self, variables=variables | ({letter: TIME} if letter else {**self.variables})
        )
        integrand = inner._operand(items, k, end)
        term = self._from_zero(integrand, high, item, items[end - 1])
        if low and plain(low.text) != "0":
            ends = term, self._from_zero(integrand, low, item, items[end - 1])
            signed = (
                term.made("signed", x, data=sign) for x, sign in zip(ends, (1, -1), strict=True)
            )
            term = term.made("sum", *signed)
        return term, end

    def _from_zero(self, integrand: Term, bound: Token | None, first: Syntax, last: Syntax) -> Term:
        if bound is None or [token.kind for token in self.tokens(bound)] == ["INFINITY"]:
            return self.term("total", first, last, integrand)
        term, limit = self.term("running", first, last, integrand), self.script(bound)
        if (limit.op, limit.data) == ("variable", TIME):
            return term
        return self.term("at", first, last, term, limit)

    def _limit(self, items: Items, k: int) -> Step:
        item, script = items[k], _script(items[k], "SUB")
        tokens = self.tokens(script) if script else []
        kinds = [token.kind for token in tokens]
        if not script or kinds[:2] != ["WORD", "ARROW"] or not tokens[2:]:
            raise self.error("write a limit as lim_{s -> 0}", item.start)
        letter = tokens[0].text
        if kinds[2:] == ["INFINITY"] and self.variables.get(letter) == TIME:
            return self.term("final", item, items[-1], self._operand(items, k)), len(items)
        if self.variables.get(letter) != S:
            raise self.error(
                "a limit must be as s tends to a number, or t to infinity", script.start
            )
        point = self.script(script, tokens[2:3] if tokens[-1].text == "+" else tokens[2:])
        return self.term("limit", item, items[-1], self._operand(items, k), point, data=0), len(
            items
        )

    def _bound(self, term: Term) -> int:
        if term.op != "number" or term.data.denominator != 1:
            raise self.error("the bounds of a sum must be whole numbers", term.start)
        return int(term.data)

    def _series(self, items: Items, k: int) -> Step:
        item = items[k]
        low, high = _script(item, "SUB"), _script(item, "SUP", "POWER")
        tokens = self.tokens(low) if low else []
        kinds = [token.kind for token in tokens]
        values: range | list[int] = list(self.session.vocabulary.model.states)
        if low and high and kinds[:2] == ["WORD", "RELATION"]:
            values = range(
                self._bound(self.script(low, tokens[2:])), self._bound(self.script(high)) + 1
            )
        elif high or kinds != ["WORD"]:
            raise self.error(
                "write a sum as sum_{i=0}^{9}, or as sum_j over all states", item.start
            )
        if not values or values[LONGEST_RUN:]:
            raise self.error(f"a sum must have from 1 to {LONGEST_RUN} terms", item.start)
        readers = (replace(self, indices={**self.indices, tokens[0].text: n}) for n in values)
        parts = (
            self.term("signed", item, items[-1], r._operand(items, k), data=1) for r in readers
        )
        return self.term("sum", item, items[-1], *parts), len(items)
