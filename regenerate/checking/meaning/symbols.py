"""A word, with its argument if it takes one, to a term."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from difflib import get_close_matches
from fractions import Fraction
from itertools import pairwise

from regenerate.checking.failures import UndecidedError, UnreadableError
from regenerate.checking.meaning.constants import constant
from regenerate.checking.meaning.definitions import DEFINED, INDEX_LETTERS, Definition
from regenerate.checking.meaning.names.lookup import Context, Found
from regenerate.checking.meaning.reach import Items
from regenerate.checking.meaning.reader import Reader, Step
from regenerate.checking.meaning.terms import TIME, Meaning, Printed, S, Term, as_term, fraction_of
from regenerate.checking.text.spellings import STEP
from regenerate.checking.text.syntax import Syntax
from regenerate.checking.text.words import Word, bare_word, read_word

VECTORS = (("pi", ""), ("P", ""), ("p", ""))
# After these, n and a count such as N are indices. After MTTF or R they are a number of units.
_INDEXED = ("p", "P", "pi", "Pi", "lambda", "mu", "T", "q", "Q", "m")


class FreeIndexError(UnreadableError):
    """The statement is one for each value of the letter."""

    letter = ""


class UnknownNameError(UnreadableError):
    word: Word


def _is_cumulative(meaning: Meaning | None) -> bool:
    if meaning is None or meaning.kind != "function":
        return meaning is not None and meaning.kind in ("cumulative", "distribution")
    return bool(meaning.key[0].is_cumulative)


def _is_number(syntax: Syntax) -> bool:
    """Whether a bracket's contents are a constant, such as 0, ∞, 10^4 or 100 hours."""
    return all(part.kind in ("number", "infinity", "unit", "times") for part in syntax.factors)


class SymbolReader(Reader):
    def is_taken(self, item: Syntax) -> bool:
        """Whether the file or the model has given this word a meaning."""
        word = read_word(item)
        defined = self.session.definitions.find(word, applied=True)
        return bool(defined or word.shape in self.session.vocabulary.declared)

    def count(self, letter: str) -> int | None:
        """The value of a parameter such as N, for use as an index."""
        vocabulary = self.session.vocabulary
        found = self.session.definitions.find(Word(letter), applied=False)
        body = found[0][0].body.syntax if found else None
        if body and body.kind == "number":
            value: Fraction | None = constant(body, self.session.choices)
        elif letter in vocabulary.model.parameters:
            value = fraction_of(as_term(Meaning("parameter", letter)), vocabulary.model.values)
        else:
            return None
        return int(value) if value is not None and value.denominator == 1 else None

    def _numbered(self, word: Word, at: int) -> Word:
        """The word with the values of its index letters put in: p_ij, mu_{i+1}, or P_N."""
        session, is_indexed = self.session, word.stem in _INDEXED
        if word.shape in session.vocabulary.declared or word.subscript.replace(",", "").isdecimal():
            return word
        counts = {
            letter: n
            for letter in re.findall("[cmnkKMN]", word.subscript) * is_indexed
            if (n := self.count(letter)) is not None
        }
        values = counts | {x: n for x, n in self.indices.items() if len(x) == 1}
        letters = "".join({*(x for x in INDEX_LETTERS if x != "n" or is_indexed), *values})
        piece = rf"([{letters}])(?:([+-])([0-9]{{1,4}}|[{letters}]))?|[0-9]+"
        if not re.fullmatch(rf"(?:,?(?:{piece.removesuffix('+')}))+", word.subscript[:60]):
            return word
        if free := [x for x in word.subscript if x in letters and x not in values]:
            if session.definitions.find(word, applied=True) and free[0] != word.subscript:
                return word
            error = FreeIndexError(f"the index `{free[0]}` has no value", at, self.source.owner)
            error.letter = free[0]
            raise error
        parts = []
        for match in re.finditer(piece, word.subscript):
            step = int((match[2] or "") + str(values.get(match[3], match[3] or 0)))
            parts.append(str(values[match[1]] + step) if match[1] else match[0])
        session.fixed.update(letter for letter in counts if letter not in self.indices)
        joined = replace(word, subscript="".join(parts))
        declared = joined.shape in session.vocabulary.declared
        return joined if declared else replace(word, subscript=",".join(parts))

    def element(self, vector: Syntax) -> Term:
        """The entry for the state i of a vector of the states' probabilities."""
        states = list(self.session.vocabulary.model.states)
        if not self.session.has_vector or len(vector.children) != len(states):
            raise self.error(
                "a list or a matrix is read only as the states' probabilities, as a determinant "
                "or in a system of equations",
                vector.start,
            )
        state = int(self._numbered(Word("pi", "i"), vector.start).subscript)
        return self.read(vector.children[states.index(state)])

    def kind_of(self, letter: str, parts: Iterable[Syntax]) -> str | None:
        """Whether a letter is a time or a transform's variable, if its uses show that."""
        kinds = []
        for node in (node for part in parts for node in part.walk()):
            if node.text == "int" and any(s.text.strip() == letter for s in node.scripts):
                kinds.append(TIME)
            for first, second in pairwise(node.factors):
                first = bare_word(first)
                if first.kind != "word" or second.kind != "group" or not self.holds(second, letter):
                    continue
                word, is_alone = read_word(first), second.children[0].is_word(letter)
                found = self.session.definitions.find(word, applied=True)
                if found and found[0][0].variable:
                    kinds.append(self._kind_of_definition(found[0][0]))
                elif word.stars or word.accent in ("tilde", "hat"):
                    kinds.append(S)
                elif is_alone and word.stem not in self.session.vocabulary.model.parameters:
                    kinds.append(TIME)
        return S if S in kinds else next(iter(kinds), None)

    def _kind_of_definition(self, definition: Definition) -> str:
        letter, body = definition.variable, definition.body.syntax
        if letter in (TIME, S) or body is None:
            return letter if letter == TIME else S
        bare = replace(
            self,
            session=replace(
                self.session, definitions=self.session.definitions.changed(lambda d: None)
            ),
        )
        return bare.kind_of(letter, [body]) or S

    def _argument(self, word: Word, bracket: Syntax | None) -> Syntax | None:
        """What a round bracket after a word holds. In P(t = 0) that is 0."""
        argument = bracket.children[0] if bracket and bracket.text == "(" else None
        if argument and argument.kind == "relation" and argument.text == "=":
            letter, value = argument.children
            return value if letter.is_word(TIME, S, *self.variables) else argument
        terms = argument.children if argument and argument.kind == "sum" else ()
        is_complement = terms[1:] and (terms[0].children[0].text, terms[1].text) == ("1", "-")
        return None if is_complement and word.stem.isupper() and not word.stars else argument

    def _definition(
        self, rivals: Sequence[Definition], word: Word, context: Context
    ) -> Definition | None:
        """None for the word's usual meaning, which is tried if only a claim defines it."""
        first, choose = rivals[0], self.session.choices
        if first.claim and self.session.vocabulary.has_meaning(word, context):
            note = f"`{first.shown}` is read with its usual meaning."
            # Beside a defined number V_0, the function V_0(t) is a question of its own.
            is_other_kind = bool(context.of_variable or word.stars) and not first.variable
            if choose((DEFINED, is_other_kind), [(False, ""), (True, note)]):
                return None
        if first.name[:2] in self.session.vocabulary.declared:
            choose.note(f"`{first.shown}` is the file's, not the model's.")
        options = [
            (d, f"`{d.shown}` is read as in “{d.claim}”." * (d is not first)) for d in rivals
        ]
        return choose((DEFINED, first.name), options) if rivals[1:] else first

    def symbol(self, items: Items, k: int) -> Step:
        session, item = self.session, bare_word(items[k])
        written = read_word(item)
        is_vector = session.has_vector and written.shape in VECTORS
        word = self._numbered(replace(written, subscript="i") if is_vector else written, item.start)
        bracket = items[k + 1] if items[k + 1 :] and items[k + 1].kind == "group" else None
        argument = self._argument(word, bracket)
        context = self._context(word, argument, is_generic=word != written)
        found = session.definitions.find(word, applied=argument is not None)
        definition = self._definition(found[0], word, context) if found else None
        meaning, variable = None, None
        if found and definition:
            variable = definition.variable and self._kind_of_definition(definition)
            if definition.variable not in ("", TIME, S) and argument:
                variable = self.variable(argument) if self.variable(argument) == TIME else variable
            body = self.use(definition, found[2], variable or "", item)
            term = self.term("use", item, item, body, data=definition)
            if not variable and argument and self.variable(argument):
                variable = next(iter(term.variables), None)
            word = session.vocabulary.unlabelled(replace(found[1], accent=""), context)
        elif (
            not word.subscript
            and word.stem in self.variables
            and not self._is_applied(context, word)
        ):
            term = self.term("variable", item, item, data=self.variables[word.stem])
        elif not word.subscript and word.stem in self.indices:
            term = self.number(self.indices[word.stem], item)
        elif step := self.function(items, k, word):
            return step
        elif known := self._meaning(word, item, context):
            value, word = known
            meaning = value if isinstance(value, Meaning) else None
            if meaning and meaning.family == "long-run":
                session.omits_time |= bool(word.primes and not argument) or self._may_omit_time()
                if session.omits_time and word.stem != "pi":
                    meaning = meaning._replace(kind="function")
                    argument = argument if argument and self.variable(argument) else None
            if isinstance(value, Term):
                term = self.term("group", item, item, value, data="named")
            else:
                term = self.term("symbol", item, item, data=meaning)
            variable = TIME if term.of_time else None
        else:
            raise self._unknown(self._never_defined(item), word, item)
        last, scripts = item, word.raised
        if variable:
            place = replace(bracket, children=(argument,)) if bracket and argument else None
            term = self._applied(term, variable, word, meaning, place)
        elif word.stars or word.primes or word.accent:
            raise self.error(
                f"`{self.text(item)}` is no function, so it takes no such mark", item.start
            )
        if bracket and argument and (variable or self._only_depends(term, argument)):
            k, last, scripts = k + 1, bracket, scripts + bracket.scripts
        term = replace(term, printed=Printed(written, meaning, item.end))
        return self.raised(term, scripts, last), k + 1

    def _is_applied(self, context: Context, word: Word) -> bool:
        """Whether a letter such as z is a function here, though it is a variable elsewhere."""
        return word.stem not in (TIME, S) and bool(
            word.stars or (context.of_variable and not context.of_s)
        )

    def _may_omit_time(self) -> bool:
        note = "A state's probability is read as a function of t."
        options = [(False, "", False), (True, note, True)]
        return self.session.is_timed and self.session.choices("omits time", options)

    def _is_parameter(self, syntax: Syntax) -> bool:
        vocabulary = self.session.vocabulary
        shape = read_word(syntax).shape if syntax.kind == "word" else None
        is_variable = self.variable(syntax)
        return (
            vocabulary.declared.get(shape or ("", "")) in vocabulary.model.parameters
            and not is_variable
        )

    def _only_depends(self, term: Term, argument: Syntax) -> bool:
        """Whether the bracket of g(T) only says what a number depends on, and is no factor."""
        if term.op in ("variable", "number") or self.in_script:
            return False
        choose, shown = self.session.choices, f"`{term.text}({self.text(argument)})`"
        if re.fullmatch(r"[0-9]\s*(\\text\{)?oo\}?\s*[0-9]", self.text(argument)):
            return True  # PFD(2oo3)
        if self.variable(argument):
            options = [
                (x, f"{shown} is read as a {what}.", True)
                for x, what in ((False, "product"), (True, "constant"))
            ]
            return choose(("factor", term.text), options)
        if not self._is_parameter(argument) or (term.meaning and term.meaning.kind == "parameter"):
            return False
        options = [(True, "", False), (False, f"{shown} is read as a product.", False)]
        is_measure = term.meaning is None or term.meaning.kind == "measure"
        return is_measure and choose(("depends", term.text), options)

    def function(self, items: Items, k: int, word: Word) -> Step | None:
        raise NotImplementedError

    def text(self, item: Syntax) -> str:
        return self.source.text[item.start : item.end]

    def _is_later(self, argument: Syntax) -> bool:
        """Whether an argument is a variable plus a step, such as t + Δt."""
        terms = argument.children if argument.kind == "sum" else ()
        return (
            len(terms) == 2
            and terms[0].children[0].is_word(TIME)
            and terms[1].children[0].is_word(STEP)
        )

    def _context(self, word: Word, argument: Syntax | None, *, is_generic: bool = False) -> Context:
        session = self.session
        is_variable = bool(
            argument
            and (self.variable(argument) or _is_number(argument) or self._is_later(argument))
        )
        if argument and word.shape in session.lexicon.numbers:
            is_variable &= not self.in_script and argument.kind != "sum"
        of_s = bool(argument) and any(
            self.holds(argument, x) for x, kind in self.variables.items() if kind == S and argument
        )
        is_function = word.stem in ("A", "U", "P", "p", "Q", "F", "f", "h") and not word.stars
        is_free = (
            word.shape not in session.vocabulary.declared and not word.subscript[1:2].isdecimal()
        )
        if argument and is_function and is_free and not is_variable and argument.kind != "sum":
            # A(T) is a value at the time T, or else a product.
            is_variable = session.choices(("time", self.text(argument)), [(True, ""), (False, "")])
        return Context(
            session.choices,
            argument is not None,
            is_variable,
            session.words,
            session.subject,
            of_s,
            is_generic,
            session.is_timed,
            bool(argument and self.variable(argument) == TIME),
        )

    def _meaning(self, word: Word, item: Syntax, context: Context) -> Found | None:
        try:
            return self.session.vocabulary.find(word, context)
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
        if argument and self.variable(argument) != TIME and argument.kind != "infinity":
            point = self.argument(argument)
        in_s = (
            word.stars
            or word.accent in ("bar", "tilde", "hat")
            or (point and point.variables == {S} and STEP not in self.variables)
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
            if argument and argument.kind == "infinity":
                point = self.term("infinity", argument, argument)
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
        return self.term("at", place, place, term, point)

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
