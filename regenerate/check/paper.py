"""A claims file beside its model: the names that its formulas can use, and their readings."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache

from regenerate.check.claims import Claim, Claims
from regenerate.check.failures import UndecidedError, UnreadableError
from regenerate.check.meaning.choices import Choices, readings
from regenerate.check.meaning.definitions import Definition, Definitions, Name, head, name_of
from regenerate.check.meaning.lookup import Context
from regenerate.check.meaning.operators import FormulaReader
from regenerate.check.meaning.reader import Session, standard_variables, words_in
from regenerate.check.meaning.terms import Source, Term
from regenerate.check.meaning.vocabulary import Vocabulary
from regenerate.check.text.statements import Passage, Side, Statement, read_passage
from regenerate.check.text.words import Word
from regenerate.check.worlds.points import Points
from regenerate.check.worlds.structure import Structure
from regenerate.errors import ModelError, unknown
from regenerate.model.names import GREEK
from regenerate.model.reader import read_model


@dataclass(frozen=True)
class Reading:
    """One way to take a statement. A side that is only a numeral, or unreadable, has no term."""

    terms: tuple[Term | None, ...]
    errors: tuple[UnreadableError | None, ...]
    choices: Choices


@dataclass(frozen=True, eq=False)
class Line:
    """A statement with all that is needed to read it."""

    paper: "Paper"
    source: Source
    statement: Statement
    definitions: Definitions
    indices: Mapping[str, int] = field(default_factory=dict)
    offset: int = 0
    """Where it starts in its claim."""
    context: tuple[Word, ...] = ()
    """The words of the statement whose "where" it follows."""

    @property
    def text(self) -> str:
        return self.source.text

    def read(self, choices: Choices, only: int | None = None) -> Reading:
        """All the sides, or only so many of them."""
        paper, sides = self.paper, self.statement.sides
        session = Session(paper.vocabulary, paper.lexicon, self.definitions, choices)
        variables = standard_variables(paper.vocabulary)
        reader = FormulaReader(session, self.source, self.indices, variables)
        session.words = [word for side in sides for word in words_in(side.syntax)]
        session.words += self.context
        terms: list[Term | None] = []
        errors = []
        for side in sides[:only]:
            term, error = None, side.error
            try:
                term = reader.read(side.syntax) if side.syntax else None
            except UnreadableError as failure:
                error = None if side.numeral else failure
                session.uses = {key: body for key, body in session.uses.items() if body}
            terms.append(term)
            errors.append(error)
        return Reading(tuple(terms), tuple(errors), choices)

    def readings(self) -> Iterator[Reading]:
        return (reading for reading, _ in readings(self.read))

    def rewritten(self, texts: Mapping[Source, str]) -> "Line":
        """With new text for the statement's source or for definitions'. Each is all of its own."""
        definitions = self.definitions.with_more(
            self.paper.defined(d.name, d.shown, d.variable, texts[d.source], d.claim)
            for d in self.definitions.by_name.values()
            if d.source in texts
        )
        if self.source not in texts:
            return replace(self, definitions=definitions)
        line = self.paper.line(texts[self.source], definitions)
        return replace(line, indices=self.indices, context=self.context)


@dataclass
class Contents:
    """A claim's statements, apart from those that only give a name a meaning."""

    lines: list[Line]
    local: list[Definition]
    shared: list[Definition]
    """Names that the claim defines for the whole file."""
    ranges: Mapping[str, list[int]]


class Paper:
    def __init__(self, claims: Claims, changes: Mapping[str, object]) -> None:
        self.claims, self.changes = claims, changes
        self.model = read_model(claims.model, changes)
        for measure in claims.conventions.functions.values():
            if measure not in self.model.measures:
                error = unknown("measure", measure, self.model.measures)
                raise ModelError(f"{claims.origin}: notation: {error}")
        self.structure = Structure(self.model)
        self.points = Points(self.structure)
        self.vocabulary = Vocabulary(self.structure, claims.conventions)
        names = [*claims.define, *(name for claim in claims.claims for name in claim.define)]
        # Names such as mu_1 and ptilde_23 are read as symbols already.
        usual = re.compile(rf"(?:{'|'.join(GREEK)}|[a-zA-Z])(?:tilde)?(?:_|$)")
        words = {name for name in names if name.isidentifier() and not usual.match(name)}
        self.lexicon = replace(self.vocabulary.lexicon, names=self.vocabulary.lexicon.names | words)
        self.passage = cache(self._passage)
        texts = [*claims.define.values(), *(claim.says for claim in claims.claims if claim.says)]
        self.text = "\n".join(texts)
        """All its formulas, to learn its spelling from."""
        sides = (s for text in texts for line in self.passage(text).statements for s in line.sides)
        self.vocabulary.survey([word for side in sides for word in words_in(side.syntax)])
        for statement in (line for text in texts for line in self.passage(text).statements):
            left, *right = (words_in(side.syntax) for side in statement.sides)
            is_function = left and (left[0].stars or left[-1].shape == ("t", ""))
            if is_function and left[0].stem not in self.vocabulary.kernel.families:
                self.vocabulary.measures.notice(left[0], [word for own in right for word in own])
        self.variant = cache(self._variant)
        self._defined = self.definitions = Definitions(self.define(claims.define))
        self.contents: dict[str, Contents] = {}
        self._sort_statements()

    def _passage(self, text: str) -> Passage:
        return read_passage(text, self.lexicon)

    def _variant(self, changes: tuple[tuple[str, str], ...]) -> "Paper":
        """With other laws."""
        try:
            return Paper(self.claims, {**self.changes, **dict(changes)}) if changes else self
        except ModelError as error:
            raise UndecidedError(str(error).partition(": ")[2].splitlines()[0]) from None

    def defined(
        self, name: Name, shown: str, variable: str, text: str, claim: str = ""
    ) -> Definition:
        first, *rest = self.passage(text).statements
        body = first.sides[0]
        if rest or first.sides[1:]:
            body = Side(0, 0, error=UnreadableError("it must be a single formula", body.end))
        return Definition(name, shown, variable, Source(text, shown), body, claim)

    def define(self, texts: Mapping[str, str]) -> list[Definition]:
        definitions = []
        for shown, text in texts.items():
            first, *rest = self.passage(shown).statements
            try:
                found = None if rest or first.sides[1:] else head(first.sides[0].syntax)
            except UnreadableError:
                found = None
            if found is None:
                cause = f"`{shown}` is not a name such as K_1, N(s) or X_i"
                raise ModelError(f"{self.claims.origin}: define: {cause}")
            word, variable = found
            definitions.append(
                self.defined(name_of(word, is_function=bool(variable)), shown, variable, text)
            )
        return definitions

    def _definition_in(self, text: str, statement: Statement, claim: str) -> Definition | None:
        """If the statement gives a meaning to a name that has none, as in "... = K"."""
        if len(statement.sides) != 2:
            return None
        for named, body in (statement.sides, statement.sides[::-1]):
            try:
                found = head(named.syntax) if body.syntax else None
                if found is None or self._is_known(*found):
                    continue
            except UndecidedError:
                return None
            word, variable = found
            if self._defined.find(word, applied=bool(variable)) and not statement.after_where:
                return None
            name, shown = name_of(word, is_function=bool(variable)), text[named.start : named.end]
            is_reversed = named is statement.sides[1]
            # In "MTSF = K" a measure is claimed to be K, and K is not defined.
            if not (is_reversed and (body.syntax is None or body.syntax.kind != "sum")):
                return self.defined(name, shown, variable, text[body.start : body.end], claim)
        return None

    def _is_known(self, word: Word, variable: str) -> bool:
        vocabulary, applied = self.vocabulary, bool(variable)
        is_kernel = word.stem in vocabulary.kernel.families and word.subscript.islower()  # p_ij
        if is_kernel or word.shape in (*vocabulary.declared, ("s", ""), ("t", ""), ("e", "")):
            return True
        return vocabulary.find(word, Context(Choices(), applied, applied, ())) is not None

    def line(self, text: str, definitions: Definitions) -> Line:
        """The first statement of `text`, with what its "where" defines."""
        first, *rest = self.passage(text).statements
        local = (self._definition_in(text, statement, "") for statement in rest)
        return Line(self, Source(text), first, definitions.with_more(filter(None, local)))

    def _sort_statements(self) -> None:
        """A name that one claim defines, every claim can use."""
        shared: dict[Name, Definition] = {}
        kept: dict[str, list[Statement]] = {}
        for claim in self.claims.claims:
            passage = self.passage(claim.says) if claim.says else Passage("", ())
            own = Contents([], self.define(claim.define), [], passage.ranges)
            self.contents[claim.id], kept[claim.id] = own, []
            for statement in passage.statements:
                definition = self._definition_in(claim.says, statement, claim.id)
                is_new = definition and definition.name not in [d.name for d in own.local]
                if definition and is_new and kept[claim.id] and statement.after_where:
                    own.local.append(definition)
                    shared.setdefault(definition.name, definition)
                elif definition and is_new and definition.name not in shared:
                    own.shared.append(shared.setdefault(definition.name, definition))
                else:
                    kept[claim.id].append(statement)
        self.definitions = Definitions([*shared.values(), *self._defined.by_name.values()])
        for claim in self.claims.claims:
            for statement in kept[claim.id]:
                text = claim.says[statement.start : statement.end] or claim.says
                line = self.line(text, self.names_in(claim))
                sides = kept[claim.id][0].sides if statement.after_where else ()
                context = tuple(word for side in sides for word in words_in(side.syntax))
                line = replace(line, offset=statement.start, context=context)
                self.contents[claim.id].lines.append(line)

    def names_in(self, claim: Claim) -> Definitions:
        return self.definitions.with_more(self.contents[claim.id].local)
