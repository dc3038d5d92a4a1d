"""Edits that undo a misprint, each made both in a formula's text and in its term."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from regenerate.checking.corrections.candidate_symbols import Candidate
from regenerate.checking.corrections.spelling import Speller
from regenerate.checking.meaning.terms import Source, Term
from regenerate.checking.verdicts import Span

# An edit costs 1, and a little more for each way in which it is less likely.
TIMES, PLUS, OVER = 1.1, 1.15, 1.4
PER_FURTHER_SYMBOL = 0.25
FOR_BRACKETS = 0.3
FOR_ANOTHER_FAMILY = 0.3
FOR_A_NEW_SYMBOL = 0.03


class Splice(NamedTuple):
    start: int
    end: int
    text: str


@dataclass(frozen=True)
class Edit:
    """The replacement of `node` by `new`, with the splices that change the text to match."""

    node: Term
    new: Term
    splices: tuple[Splice, ...]
    cost: float
    kind: str


class Place(NamedTuple):
    node: Term
    parent: Term | None

    @property
    def _parent_op(self) -> str | None:
        return self.parent.op if self.parent else None

    @property
    def is_tight(self) -> bool:
        """Whether a product put here would need brackets."""
        parent = self.parent
        if parent is None or parent.op not in ("quotient", "power"):
            return False
        is_first = parent.children[0] is self.node
        return is_first if parent.op == "power" else parent.data != "frac" and not is_first

    @property
    def is_base(self) -> bool:
        return self.is_tight and self._parent_op == "power"

    @property
    def is_whole(self) -> bool:
        """Whether a sum put here would need no brackets."""
        parent = self.parent
        if parent is None or parent.op in ("use", "group", "call"):
            return True
        if parent.op in ("bind", "at"):
            return parent.children[1] is self.node
        return parent.data == "frac" or (parent.op == "power" and not self.is_tight)

    @property
    def cost_of_term(self) -> float:
        return PLUS + FOR_BRACKETS * (not self.is_whole)

    @property
    def takes_factor(self) -> bool:
        inside = self._parent_op in ("product", "sum", "laplace", "slope")
        return not inside and not _is_braces(self.node) and not self.is_hidden

    @property
    def takes_term(self) -> bool:
        inside = self._parent_op in ("signed", "sum", "laplace", "slope")
        return not inside and self.node.op != "group" and not self.is_hidden

    @property
    def is_hidden(self) -> bool:
        """Whether the node has no text of its own, like the g in g*(x)."""
        parent = self.parent
        if parent is None or parent.op == "use":
            return False
        is_function = parent.printed is not None and parent.children[0] is self.node
        return is_function or (
            parent.op in ("laplace", "partial") and self.node.start == parent.start
        )


def _is_braces(term: Term) -> bool:
    return term.op == "group" and term.data == "braces"


def places(
    root: Term, parent: Term | None = None, seen: set[Term] | None = None
) -> Iterator[Place]:
    seen = set() if seen is None else seen
    if root not in seen:
        seen.add(root)
        yield Place(root, parent)
        for child in root.children[: 1 if root.op in ("partial", "given") else None]:
            yield from places(child, root, seen)


def _number(place: Term, value: int) -> Term:
    return place.made("number", data=Fraction(value))


def _parentheses(start: int, end: int) -> tuple[Splice, Splice]:
    return Splice(start, start, "("), Splice(end, end, ")")


def _is_open(term: Term) -> bool:
    """Whether a factor written after the term would be read as part of it."""
    if term.op == "product":
        return any(map(_is_open, term.children))
    return term.op in ("limit", "final", "total", "at", "partial", "convolution") or (
        term.op == "quotient" and term.data != "frac"
    )


def _gap(before: str, after: str) -> str:
    """A space, if the two texts would otherwise run together."""
    joint = before[-1:] + after[:1]
    return " " * (len(joint) == 2 and joint.isascii() and joint.isalnum())


class Editor:
    def __init__(self, speller: Speller) -> None:
        self._speller = speller

    def _around(self, node: Term) -> tuple[str, str]:
        bracketed = self._speller.bracket(f"{node.text}\0")
        left, _, right = bracketed.replace(node.text, "", 1).partition("\0")
        return left, right

    def _wrapping(self, node: Term, before: str, after: str) -> tuple[Splice, ...]:
        splices = Splice(node.start, node.start, before), Splice(node.end, node.end, after)
        return tuple(splice for splice in splices if splice.text)

    def _raised(self, node: Term, n: int, before: str, after: str, cost: float) -> Edit:
        new = node.made("power", node, _number(node, n))
        return Edit(node, new, self._wrapping(node, before, after), cost, "a wrong power")

    def replaced(self, node: Term, candidate: Candidate) -> Edit:
        ours, theirs, text = node.printed, candidate.term.printed, candidate.text
        cost = 1.2 - 0.2 * SequenceMatcher(None, node.text, text).ratio() + _length_cost(candidate)
        if node.op == candidate.term.op == "number":
            cost, kind = 1.04, "a wrong number"
        elif ours and theirs and len({(x.word.stem, x.word.accent) for x in (ours, theirs)}) == 1:
            kind = "a wrong index"
        else:
            cost, kind = cost + FOR_ANOTHER_FAMILY, "a wrong symbol"
        before, after = node.source.text[: node.start], node.source.text[node.end :]
        text = _gap(before, text) + text + ("" if text.isdecimal() else _gap(text, after))
        return Edit(node, candidate.term, (Splice(node.start, node.end, text),), cost, kind)

    def multiplied(self, place: Place, candidate: Candidate) -> Edit:
        node, speller = place.node, self._speller
        if (node.op, node.text) == ("number", "1") and not place.is_tight:
            return replace(self.replaced(node, candidate), cost=TIMES, kind="a missing factor")
        left, right = self._around(node) if node.op == "sum" else ("", "")
        if candidate.term.op == "number" or _is_open(node):
            inner = (left + node.text)[:1]
            left = speller.product([candidate.text, inner]).removesuffix(inner) + left
            if candidate.text.isdecimal() and "cdot" not in left:
                left = left.replace(" ", "")
        else:
            right = speller.product([node.text + right, candidate.text]).removeprefix(node.text)
        if place.is_tight:
            left, right = f"({left}", f"{right})"
        cost = TIMES + FOR_BRACKETS * (node.op == "sum" or place.is_tight) + _length_cost(candidate)
        new = node.made("product", node, candidate.term)
        return Edit(node, new, self._wrapping(node, left, right), cost, "a missing factor")

    def divided(self, place: Place, candidate: Candidate) -> Edit:
        node = place.node
        below = candidate.text if candidate.term.op != "product" else f"({candidate.text})"
        left, right = "(" * (node.op == "sum"), ")" * (node.op == "sum") + f"/{below}"
        if self._speller.is_latex:
            inside = candidate.term.core.text if candidate.term.op == "group" else candidate.text
            left, right = r"\frac{", f"}}{{{inside}}}"
        if place.is_tight:
            left, right = f"({left}", f"{right})"
        new = node.made("quotient", node, candidate.term)
        cost = OVER + _length_cost(candidate)
        return Edit(node, new, self._wrapping(node, left, right), cost, "a missing divisor")

    def added(self, place: Place, sign: int, term: Candidate, symbols: int = 1) -> Edit:
        node = place.node
        left, right = ("", "") if place.is_whole else self._around(node)
        text = f" {'+' if sign > 0 else self._speller.minus} {term.text}{right}"
        new = node.made("sum", node.signed(), term.term.signed(sign))
        cost = place.cost_of_term + PER_FURTHER_SYMBOL * (symbols - 1)
        cost += 0.05 * (node.op != "sum") + _length_cost(term)
        return Edit(node, new, self._wrapping(node, left, text), cost, "a missing term")

    def rewrites(self, place: Place) -> Iterator[Edit]:
        """The edits that bring in no new symbol."""
        node, parent = place
        if place.is_hidden:
            return
        if node.op == "signed" and parent is not None:
            yield from self._of_term(node, parent)
        elif node.op != "sum" and place.is_whole and not _is_braces(node):
            splice = Splice(node.start, node.start, self._speller.minus)
            yield Edit(node, node.made("sum", node.signed(-1)), (splice,), 1, "a wrong sign")
        if parent is not None and parent.op in ("product", "convolution"):
            yield self._without_factor(node, parent)
        if node.op == "quotient":
            yield from self._of_quotient(node)
        if node.op == "power":
            base = node.children[0]
            yield Edit(node, base, (Splice(base.end, node.end, ""),), 1.03, "a wrong power")
        elif (node.printed or node.op == "group") and not place.is_base and not node.of_time:
            for n in (2, 3) if not _is_braces(node) else ():
                left, right = ("(", ")") if "^" in node.text and node.printed else ("", "")
                raised = "²³"[n - 2] if self._speller.is_unicode else f"^{n}"
                yield self._raised(node, n, left, right + raised, 1.05)
        if node.op == "group" and node.data == "group" and node.children[0].op == "sum":
            yield from self._of_bracket(node, parent)
        if node.op == "sum":
            yield from self._brackets_in(node)

    def _of_term(self, node: Term, parent: Term) -> Iterator[Edit]:
        inside, siblings = node.children[0], parent.children
        is_first = siblings[0] is node
        if inside.source is not node.source or (not is_first and node.start == siblings[0].start):
            return
        sign = self._speller.minus if node.data > 0 else "+" * (not is_first)
        end = inside.start if is_first else node.start + 1
        flipped = node.made("signed", inside, data=-node.data)
        yield Edit(node, flipped, (Splice(node.start, end, sign),), 1, "a wrong sign")
        if siblings[1:]:
            k = siblings.index(node)
            after = siblings[1].children[0] if siblings[1].data > 0 else siblings[1]
            span = (node.start, after.start) if is_first else (siblings[k - 1].end, node.end)
            yield Edit(node, _number(node, 0).signed(), (Splice(*span, ""),), 1.1, "an extra term")

    def _without_factor(self, node: Term, parent: Term) -> Edit:
        siblings = parent.children
        k = siblings.index(node)
        span = (siblings[k - 1].end, node.end) if k else (node.start, siblings[1].start)
        gap = _gap(node.source.text[: span[0]], node.source.text[span[1] :])
        if parent.op == "convolution":
            return Edit(parent, siblings[1 - k], (Splice(*span, ""),), 1.1, "an extra factor")
        # Of two equal factors, the later is the more likely to have been copied by mistake.
        cost = 1.05 + 0.001 / (1 + node.start / 10)
        return Edit(node, _number(node, 1), (Splice(*span, gap),), cost, "an extra factor")

    def _of_quotient(self, node: Term) -> Iterator[Edit]:
        above, below = node.children
        left, right = self._around(node)
        for n in (2, 3):
            yield self._raised(node, n, left, f"{right}^{n}", 1.1)
        swap = (
            Splice(above.start, above.end, below.text),
            Splice(below.start, below.end, above.text),
        )
        yield Edit(node, node.made("quotient", below, above), swap, 1.3, "an inverted fraction")
        text = above.text
        if _is_braces(above):
            text = above.children[0].text
            text = self._speller.bracket(text) if above.children[0].op == "sum" else text
        yield Edit(node, above, (Splice(node.start, node.end, text),), 1.3, "an extra divisor")

    def _of_bracket(self, node: Term, parent: Term | None) -> Iterator[Edit]:
        """Move a leading minus out of a bracket: (-a + b) becomes -(a + b)."""
        inside = node.children[0]
        first = inside.children[0]
        if first.data < 0 and parent and parent.op == "product" and parent.children[0] is node:
            unsigned = inside.with_children(first.children[0].signed(), *inside.children[1:])
            splices = (
                Splice(node.start, node.start, self._speller.minus),
                Splice(first.start, first.children[0].start, ""),
            )
            yield Edit(node, node.made("sum", unsigned.signed(-1)), splices, 1.05, "a wrong sign")

    def _brackets_in(self, node: Term) -> Iterator[Edit]:
        """Insert brackets: a b + c becomes a (b + c), and a + b c becomes (a + b) c."""
        terms = node.children
        if len(terms) > 12 or len({term.start for term in terms}) < len(terms):
            return
        yield from self._wider_slashes(node)
        for i, first in enumerate(terms):
            for j in range(i + 1, len(terms)):
                for run, splices in self._bracketed(terms[i : j + 1]):
                    new = node.with_children(*terms[:i], run, *terms[j + 1 :])
                    yield Edit(node, new, splices, 1.08, "missing brackets")
                if first.data < 0:
                    inner = node.made("sum", first.children[0].signed(), *terms[i + 1 : j + 1])
                    new = node.with_children(*terms[:i], inner.signed(-1), *terms[j + 1 :])
                    splices = _parentheses(first.children[0].start, terms[j].end)
                    yield Edit(node, new, splices, 1.08, "missing brackets")

    def _wider_slashes(self, node: Term) -> Iterator[Edit]:
        """Widen a slash: a + b/c + d becomes (a + b)/(c + d), (a + b)/c + d or a + b/(c + d)."""
        terms = node.children
        for k, term in enumerate(terms):
            quotient = term.children[0]
            if quotient.op != "quotient" or quotient.data == "frac":
                continue
            above, below = quotient.children
            for i, j in product(range(k + 1), range(k, len(terms))):
                top = [*terms[i:k], above.signed(term.data)]
                bottom = [below.signed(), *terms[k + 1 : j + 1]]
                whole = node.made("quotient", node.made("sum", *top), node.made("sum", *bottom))
                new = node.with_children(*terms[:i], whole.signed(), *terms[j + 1 :])
                spans = [(terms[i].children[0].start, above.end)] * (i < k)
                spans += [(below.start, terms[j].end)] * (j > k)
                splices = (splice for span in spans for splice in _parentheses(*span))
                if spans and (i == k or terms[i].data > 0):
                    yield Edit(node, new, tuple(splices), 1.08, "missing brackets")

    def _bracketed(self, run: Sequence[Term]) -> Iterator[tuple[Term, tuple[Splice, ...]]]:
        first, last = (term.children[0] for term in (run[0], run[-1]))
        heads, tails = (
            part.children if part.op == "product" else (part,) for part in (first, last)
        )
        for a in range(len(heads)):
            for b in range(1, len(tails) + 1):
                if a or b < len(tails):
                    inner = first.made(
                        "sum",
                        first.made("product", *heads[a:]).signed(),
                        *run[1:-1],
                        last.made("product", *tails[:b]).signed(run[-1].data),
                    )
                    whole = first.made("product", *heads[:a], inner, *tails[b:]).signed(run[0].data)
                    yield whole, _parentheses(heads[a].start, tails[b - 1].end)


def _length_cost(candidate: Candidate) -> float:
    is_bracket = candidate.term.op == "group"
    return PER_FURTHER_SYMBOL * is_bracket + FOR_A_NEW_SYMBOL * (not candidate.is_used)


class Rewriting(NamedTuple):
    """A source's new text, and where the old and the new differ."""

    text: str
    before: tuple[Span, ...]
    after: tuple[Span, ...]


def applied(edits: Iterable[Edit]) -> Mapping[Source, Rewriting] | None:
    """The new text of each source that the edits change, or None if they overlap."""
    by_source: dict[Source, list[Splice]] = {}
    for edit in edits:
        by_source.setdefault(edit.node.source, []).extend(edit.splices)
    found = {}
    for source, splices in by_source.items():
        text, at, before, after = "", 0, [], []
        for start, end, new in sorted(splices, key=lambda splice: splice[:2]):
            if start < at:
                return None
            text += source.text[at:start]
            before += [(start, end)] * (end > start)
            after += [(len(text), len(text) + len(new))] * bool(new.strip())
            text, at = text + new, end
        found[source] = Rewriting(text + source.text[at:], tuple(before), tuple(after))
    return found
