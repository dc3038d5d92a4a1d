"""A word, with its argument if it takes one, to a term."""

import re
from dataclasses import replace
from difflib import get_close_matches

from regenerate.check.failures import UndecidedError, UnreadableError
from regenerate.check.meaning.definitions import INDEX_LETTERS
from regenerate.check.meaning.lookup import Context
from regenerate.check.meaning.reader import Items, Reader, Step
from regenerate.check.meaning.terms import TIME, Meaning, Printed, S, Term
from regenerate.check.text.spellings import FUNCTIONS
from regenerate.check.text.syntax import Syntax
from regenerate.check.text.words import Word, bare_word, read_word
from regenerate.model.structure import TimeIn


class FreeIndexError(UnreadableError):
    """The statement is one for each value of the letter."""

    letter = ""


class UnknownNameError(UnreadableError):
    word: Word


def _is_cumulative(meaning: Meaning | None) -> bool:
    if meaning is None or meaning.kind != "function":
        return meaning is not None and meaning.kind in ("cumulative", "distribution")
    return not isinstance(meaning.key[0], TimeIn)


class SymbolReader(Reader):
    def is_taken(self, item: Syntax) -> bool:
        """Whether the file or the model has given this word a meaning."""
        word = read_word(item)
        defined = self.session.definitions.find(word, applied=True)
        return bool(defined or word.shape in self.session.vocabulary.declared)

    def _numbered(self, word: Word, at: int) -> Word:
        """With the values of index letters put in: p_ij, or mu_{i+1}."""
        letters = "".join({*INDEX_LETTERS, *(x for x in self.indices if len(x) == 1)})
        piece = rf"([{letters}])([+-][0-9]{{1,4}})?|[0-9]+"
        named = word.shape in self.session.vocabulary.declared
        if named or word.subscript.replace(",", "").isdecimal():
            return word
        if not re.fullmatch(rf"(?:,?(?:{piece.removesuffix('+')}))+", word.subscript[:60]):
            return word
        parts = []
        for match in re.finditer(piece, word.subscript):
            if match[1] and match[1] not in self.indices:
                if self.session.definitions.find(word, applied=True) and match[1] != word.subscript:
                    return word
                error = FreeIndexError(
                    f"the index `{match[1]}` has no value", at, self.source.owner
                )
                error.letter = match[1]
                raise error
            parts.append(str(self.indices[match[1]] + int(match[2] or 0)) if match[1] else match[0])
        joined = replace(word, subscript="".join(parts))
        declared = joined.shape in self.session.vocabulary.declared
        return joined if declared else replace(word, subscript=",".join(parts))

    def symbol(self, items: Items, k: int) -> Step:
        item = bare_word(items[k])
        written = read_word(item)
        word = self._numbered(written, item.start)
        bracket = items[k + 1] if items[k + 1 :] and items[k + 1].kind == "group" else None
        argument = bracket.children[0] if bracket and bracket.text == "(" else None
        own_variable = word.shape == (word.stem, "") and word.stem in self.variables
        meaning = None
        if found := self.session.definitions.find(word, applied=argument is not None):
            definition, word, indices = found
            if definition.name[:2] in self.session.vocabulary.declared:
                self.session.choices.note(f"`{definition.shown}` is the file's, not the model's.")
            term = self.term(
                "use", item, item, self.use(definition, indices, item), data=definition
            )
            variable = {"t": TIME, "s": S}.get(definition.variable)
            word = replace(word, accent="")
            if not variable and argument and argument.is_word("s", "t"):
                variable = next(iter(term.variables), None)
            word = self.session.vocabulary.unlabelled(word, self._context(argument))
        elif own_variable and not self.is_taken(item):
            term, variable = self.term("variable", item, item, data=self.variables[word.stem]), None
        elif not word.subscript and word.stem in self.indices:
            term, variable = self.number(self.indices[word.stem], item), None
        elif found_meaning := self._meaning(word, item, argument):
            meaning, word = found_meaning
            if meaning.family == "long-run":
                self.session.omits_time |= bool(word.primes and not argument)
                if self.session.omits_time and word.stem != "pi":
                    meaning = meaning._replace(kind="function")
                    argument = argument if argument and argument.is_word("t") else None
            term, variable = self.term("symbol", item, item, data=meaning), None
            if meaning.is_function:
                variable = TIME
        else:
            return self._function(items, k, word)
        last, scripts = item, word.raised
        if variable:
            term = self._applied(term, variable, word, meaning, bracket if argument else None)
            if bracket and argument:
                k, last, scripts = k + 1, bracket, scripts + bracket.scripts
        elif word.stars or word.primes or word.accent:
            raise self.error(
                f"`{self.text(item)}` is no function, so it takes no such mark", item.start
            )
        term = replace(term, printed=Printed(written, meaning, item.end))
        return self.raised(term, scripts, last), k + 1

    def text(self, item: Syntax) -> str:
        return self.source.text[item.start : item.end]

    def _context(self, argument: Syntax | None) -> Context:
        is_variable = argument is not None and (
            argument.is_word("t", *self.variables) or argument.kind in ("infinity", "number")
        )
        return Context(self.session.choices, argument is not None, is_variable, self.session.words)

    def _meaning(
        self, word: Word, item: Syntax, argument: Syntax | None
    ) -> tuple[Meaning, Word] | None:
        try:
            return self.session.vocabulary.find(word, self._context(argument))
        except UndecidedError as error:
            raise self._unknown(f"in `{self.text(item)}`, {error}", word, item) from None

    def _applied(
        self, term: Term, variable: str, word: Word, meaning: Meaning | None, bracket: Syntax | None
    ) -> Term:
        """A function of t or s with its stars, primes and argument."""
        argument = bracket.children[0] if bracket else None
        place = replace(bracket, start=term.start, end=bracket.bare_end) if bracket else term
        order = word.primes + (word.accent == "dot")
        point = None
        if argument and not argument.is_word("t") and argument.kind != "infinity":
            point = self.read(argument)
        in_s = (
            word.stars or word.accent in ("bar", "tilde", "hat") or (point and S in point.variables)
        )
        if variable == TIME and in_s:
            stieltjes = _is_cumulative(meaning) or (not meaning and word.stars == 2)
            if meaning and stieltjes and word.stars < 2:
                note = f"`{term.text}` is read as a Laplace"
                options = [(False, f"{note} transform."), (True, f"{note}–Stieltjes transform.")]
                options = options[::-1] if word.accent else options
                stieltjes = self.session.choices(("star", meaning.family), options)
            term, variable = self.term("laplace", term, term, term, data=stieltjes), S
        if variable == S:
            if argument and (point is None or point.of_time):
                raise self.error("a transform's argument cannot be a time", argument.start)
            point = point or self.term("variable", term, term, data=S)
            if order or point.op != "variable":
                return self.term("bind", place, place, term, point, data=order)
            return replace(term, end=place.end)
        term = replace(term, end=place.end) if not order else term
        for _ in range(order):
            term = self.term("slope", place, place, term)
        if argument and argument.kind == "infinity":
            return self.term("final", place, place, term)
        if point is None or (point.op, point.data) == ("variable", TIME):
            return term
        if point.of_time:
            raise self.error("a function's argument must be t alone, or free of t", point.start)
        return self.term("at", place, place, term, point)

    def _function(self, items: Items, k: int, word: Word) -> Step:
        """exp, log, L and the like, which are what their letters mean if nothing else is."""
        item = items[k]
        if word.shape == ("e", "") and not word.stars and not word.primes:
            exponent = self.script(word.raised[0]) if word.raised else self.number(1, item)
            term = self.term("call", item, item, exponent, data="exp")
            return self.raised(term, word.raised[1:], item), k + 1
        names = {**FUNCTIONS, "Gamma": "gamma", "L": "laplace"}
        following = items[k + 1] if items[k + 1 :] else None
        if word.stem not in names or word.subscript or following is None:
            raise self._unknown(self._never_defined(item), word, item)
        if following.kind in ("group", "braces") and following.text != "|":
            inside, end = self.read(following.children[0]), k + 2
            last, scripts = replace(following, end=following.bare_end), following.scripts
        elif word.stem in ("exp", "log", "ln") and following.kind in ("word", "number", "fraction"):
            operand, end = self.factor(items, k + 1)
            if operand is None or any(
                i.kind not in ("times", "over") for i in items[end : end + 1]
            ):
                raise self.error(f"put the argument of `{word.stem}` in brackets", following.start)
            inside, last, scripts = operand, items[end - 1], ()
        else:
            raise self._unknown(self._never_defined(item), word, item)
        name = names[word.stem]
        op, data = ("laplace", False) if name == "laplace" else ("call", name)
        term = self.term(op, item, last, inside, data=data)
        return self.raised(term, (*word.raised, *scripts), items[end - 1]), end

    def _unknown(self, reason: str, word: Word, item: Syntax) -> UnknownNameError:
        error = UnknownNameError(reason, item.start, self.source.owner)
        error.word, error.end = word, item.end
        return error

    def _never_defined(self, item: Syntax) -> str:
        """A run of letters was cut into single ones, so look at the whole run."""
        text, names = self.source.text, self.session.lexicon.names
        run = next(
            (m[0] for m in re.finditer(r"\w+", text) if m.start() <= item.start < m.end()), ""
        )
        if re.match("[a-zA-Z]{3}", run) and (
            close := get_close_matches(run, names, n=1, cutoff=0.7)
        ):
            return f"`{run}` is never defined; did you mean `{close[0]}`?"
        return f"`{self.text(item)}` is never defined"
