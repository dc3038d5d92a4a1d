"""Reading function applications: exp, log, Γ, L[ ], and E( ) and P( ) of a random time."""

import re
from dataclasses import replace

from regenerate.checking.meaning.names.lookup import state_named
from regenerate.checking.meaning.reach import Items
from regenerate.checking.meaning.reader import Step
from regenerate.checking.meaning.symbols import SymbolReader
from regenerate.checking.meaning.terms import (
    TIME,
    Printed,
    S,
    Term,
    as_term,
    built,
    difference,
    total_of,
)
from regenerate.checking.text.spellings import FUNCTIONS
from regenerate.checking.text.syntax import Syntax
from regenerate.checking.text.words import Word, bare_word, plain, read_word

HIGHEST_MOMENT = 6

_NAMES = {**FUNCTIONS, "Gamma": "gamma", "L": "laplace"}
MOMENTS = ("E", "Var", "var", "V")
_LIVES = ("", "Phi", "f", "F", "s", "S", "sys")
# Words in an event's name, and the letters of the measures that may give its probability.
_EVENTS = (("fail|down", "FU"), ("work|up|surv", "RA"))


def _exp(x: Term) -> Term:
    return built("call", x, data="exp")


class FunctionReader(SymbolReader):
    def _is_usual(self, word: Word, *, is_likely: bool = True, use: object = None) -> bool:
        """Whether e, Γ, L, E or P is the usual symbol, though the model may have such a name."""
        if word.shape not in self.session.vocabulary.declared:
            return True
        own, usual = (
            f"`{word.stem}` is read as the {x}." for x in ("model's name", "usual symbol")
        )
        options = [(is_likely, "", False), (not is_likely, own if is_likely else usual, True)]
        return self.session.choices(("function", word.stem, is_likely, use), options)

    def function(self, items: Items, k: int, word: Word) -> Step | None:
        item, following = items[k], items[k + 1] if items[k + 1 :] else None
        if word.subscript or word.stars or word.primes or word.accent:
            return None
        is_free = word.shape not in self.session.vocabulary.declared
        if word.stem == "e" and (word.raised or is_free):
            if not self._is_usual(word, is_likely=not word.superscript.isdecimal()):
                return None
            exponent = self.script(word.raised[0]) if word.raised else self.number(1, item)
            term = self.term("call", item, item, exponent, data="exp")
            return self.raised(term, word.raised[1:], item), k + 1
        if word.stem == "pi" and self._is_usual(word, is_likely=False):
            root = built("call", built("quotient", 1, 2), data="gamma")
            term = self.named(item, item, built("power", root, 2))
            self.session.choices.is_guess |= is_free and self.session.subject == word
            return self.raised(term, word.raised, item), k + 1
        if following is None:
            return None
        inside = following.children[0] if following.kind == "group" else None
        if inside and (special := self._special(word, inside)):
            bare = replace(following, end=following.bare_end)
            term = self.named(item, bare, special)
            return self.raised(term, (*word.raised, *following.scripts), following), k + 2
        return self._call(items, k, word) if word.stem in _NAMES else self._random(items, k, word)

    def _special(self, word: Word, inside: Syntax) -> Term | None:
        """The normal distribution Φ(x), Γ(a, x), and Γ spelled as programs spell it."""
        if word.shape in self.session.vocabulary.declared:
            return None
        if word.stem == "Gamma" and inside.kind == "list" and len(inside.children) == 2:
            (shape, low), u = map(self.read, inside.children), built("variable", data=TIME)
            body = built("product", built("power", u, difference(shape, 1)), _exp(difference(0, u)))
            below = built("at", built("running", body), low)
            return None if shape.of_time else difference(built("call", shape, data="gamma"), below)
        if word.stem == "gamma" and inside.kind != "list":
            self.session.choices.note("`gamma` is read as the gamma function.")
            is_spelled = not re.search(r"γ|\\gamma", self.source.text)
            self.session.choices.is_guess |= not is_spelled
            return built("call", self.read(inside), data="gamma")
        is_ratio = any(part.kind in ("fraction", "over") for part in inside.walk())
        if word.stem == "Phi" and is_ratio:
            scaled = built("quotient", self.read(inside), built("call", 2, data="sqrt"))
            return built("quotient", total_of(1, built("call", scaled, data="erf")), 2)
        return None

    def _call(self, items: Items, k: int, word: Word) -> Step | None:
        item, following, name = items[k], items[k + 1], _NAMES[word.stem]
        if following.kind in ("group", "braces") and following.text != "|":
            # One statement may hold both L[R(t)] and a parameter's L²(s + λ).
            use = following.text, word.superscript, self.holds(following, TIME)
            if not self._is_usual(word, use=use):
                return None
            inside, end = self._operand_of(name, following.children[0]), k + 2
            last, scripts = replace(following, end=following.bare_end), following.scripts
        elif word.stem in FUNCTIONS and following.kind in ("word", "number", "fraction"):
            operand, end = self.factor(items, k + 1)
            if operand is None or any(
                i.kind not in ("times", "over") for i in items[end : end + 1]
            ):
                raise self.error(f"put the argument of `{word.stem}` in brackets", following.start)
            inside, last, scripts = operand, items[end - 1], ()
        else:
            return None
        if name == "laplace" and word.superscript == "-1":
            term, word = self.term("inverse", item, last, inside), word.lowered()
        elif name == "laplace":
            term = self.term("laplace", item, last, inside, data=False)
        elif word.superscript == "-1":
            raise self.error(f"the inverse of `{word.stem}` cannot be read", item.start)
        elif name in ("sinh", "cosh"):
            combine = total_of if name == "cosh" else difference
            both = combine(_exp(inside), _exp(difference(0, inside)))
            term = self.named(item, last, built("quotient", both, 2))
        else:
            term = self.term("call", item, last, inside, data=name)
        after = items[end] if items[end:] and term.op in ("laplace", "inverse") else None
        if after and after.kind == "group" and after.children[0].is_word(TIME, S, *self.variables):
            end += 1  # L[f](s)
        return self.raised(term, (*word.raised, *scripts), items[end - 1]), end

    def _operand_of(self, name: str, syntax: Syntax) -> Term:
        """A function's argument. A Laplace transform binds t, even beside a parameter t."""
        if name == "laplace" and self.holds(syntax, TIME):
            return replace(self, variables={**self.variables, TIME: TIME}).read(syntax)
        return self.read(syntax)

    def _random_time(self, syntax: Syntax) -> tuple[Term, Term] | None:
        """The survival function and the mean of a random time such as T."""
        syntax, vocabulary = bare_word(syntax), self.session.vocabulary
        if syntax.kind != "word":
            return None
        word = self._numbered(read_word(syntax), syntax.start)
        model, usual = vocabulary.model, vocabulary.usual
        state = state_named(model, word.subscript)
        means = (
            w for w in self.session.words if vocabulary.kernel.families.get(w.stem) == "sojourn"
        )
        free = (w for w in means if w.shape not in vocabulary.declared and not word.subscript)
        stays = [state_named(model, self._numbered(w, syntax.start).subscript) for w in free]
        is_life = word.stem == "T" and (word.subscript in _LIVES or state is not None)
        options: list[tuple[Term, Term, str, bool]] = []
        for i in dict.fromkeys(i for i in [*stays[:1], state] if i is not None):
            survival, mean = (as_term(vocabulary.states.stay(i, in_time=x)) for x in (True, False))
            options.append((survival, mean, f"the stay in state {i}", not is_life))
        if usual.failure:
            start = model.start if state is None else state
            life = as_term(usual.reliability(start)), as_term(usual.measure(usual.failure, start))
            options.insert(len(options) * bool(stays), (*life, "the time to failure", not is_life))
        parts, label = usual.components, word.subscript.lower()
        for part in (*parts.lives(label), *parts.repairs(label)):
            if word.stem != "T" or word.subscript:
                about = f"the time that `{part.name}` gives"
                options.append((part.survival, part.mean, about, True))
        name = self.text(replace(syntax, end=syntax.bare_end))
        noted = [((x, y), f"`{name}` is read as {about}.", guess) for x, y, about, guess in options]
        return self.session.choices(("random", word.shape), noted) if noted else None

    def _moment(self, word: Word, inside: Syntax) -> Term | None:
        raised = [plain(script.text) for script in inside.scripts if script.kind != "SUB"]
        order = int(raised[0]) if raised and raised[0].isdecimal() and not raised[0][1:] else 1
        is_moment = len(raised) == (order > 1) and order <= HIGHEST_MOMENT
        if not is_moment or not (time := self._random_time(inside)):
            return None
        survival, mean = time

        def moment(n: int) -> Term:
            power = built("power", built("variable", data=TIME), n - 1)
            return built("total", built("product", n, power, survival)) if n > 1 else mean

        if word.stem == "E":
            return moment(order)
        return difference(moment(2), built("power", mean, 2)) if order == 1 else None

    def _probability(self, relation: Syntax) -> Term | None:
        """The probability of T > t or T ≤ t, written either way round."""
        (random, bound), is_later = relation.children, relation.text in (">", "≥")
        if self.variable(random) or random.kind != "word":
            random, bound, is_later = bound, random, not is_later
        if relation.text not in ("<", ">", "≤", "≥") or not (time := self._random_time(random)):
            return None
        term = time[0] if is_later else difference(1, time[0])
        return term if self.variable(bound) == TIME else built("at", term, self.read(bound))

    def _event(self, name: str) -> Term | None:
        """The probability of an event in words, as in P(system fails), by t or in the long run."""
        stems = next((stems for words, stems in _EVENTS if re.search(words, name, re.I)), "")
        context = replace(self._context(Word(""), None), of_variable=self.session.is_timed)
        usual = self.session.vocabulary.usual
        senses = [s for stem in stems for s in usual.senses(Word(stem, "sys"), context)]
        options = [
            (as_term(s.value), f"The event's chance is read as {s.about}.", True)
            for s in senses
            if s.value
        ]
        return self.session.choices(("event", name), options) if options else None

    def _random(self, items: Items, k: int, word: Word) -> Step | None:
        item, bracket = items[k], items[k + 1]
        if (word.stem, bracket.kind, bracket.text) == ("E", "word", "T") and self._is_usual(word):
            value = self._moment(word, bracket)  # ET
            return (self.named(item, bracket, value), k + 2) if value else None
        if bracket.kind not in ("group", "braces") or bracket.text == "|":
            return None
        inside = bracket.children[0]
        if word.stem in ("P", "Pr", "Prob", "p") and inside.kind == "relation":
            value = self._probability(inside)
        elif word.stem in ("P", "Pr", "Prob") and inside.kind == "word" and inside.text[3:]:
            value = self._event(inside.text)
        elif word.stem in MOMENTS and inside.kind == "word" and inside.text[0].isupper():
            value = self._moment(word, inside) if self._is_usual(word) else None
        else:
            return None
        if value is None:
            return None
        term = self.named(item, replace(bracket, end=bracket.bare_end), value)
        term = replace(term, printed=Printed(word, None, item.end))
        return self.raised(term, (*word.raised, *bracket.scripts), bracket), k + 2
