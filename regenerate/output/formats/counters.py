"""The numbers that LaTeX would give to headings, tables, figures and equations."""

from collections import Counter

from regenerate.output.document import Document, Heading, Span


class Counters:
    def __init__(self, document: Document) -> None:
        self._is_numbered = document.is_numbered
        self._counts: Counter[str] = Counter()

    def next(self, kind: str) -> int:
        """The next number of this kind, or 0 in a document that has no numbers."""
        self._counts[kind] += self._is_numbered
        return self._counts[kind]

    def cited(self, span: Span) -> int:
        """The number of the later table or figure that a span refers to."""
        return self._counts[span.text] + span.ahead

    def heading(self, heading: Heading) -> str:
        if heading.level == 1:
            self._counts["subsection"] = 0
            number = str(self.next("section"))
        else:
            number = f"{self._counts['section']}.{self.next('subsection')}"
        return number * self._is_numbered
