"""The formats by name. Each writer is imported when it is first needed."""

from collections.abc import Iterable

from regenerate.errors import unknown
from regenerate.output.document import Document
from regenerate.output.formats.latex import latex

FORMATS = ("tex", "pdf", "html", "docx")
_ALIASES = {"latex": "tex", "word": "docx", "markdown": "md"}


def chosen(formats: str | Iterable[str], *more: str) -> list[str]:
    """The formats named by `html,docx` or a list. One that cannot be written is refused at once."""
    texts = [formats] if isinstance(formats, str) else formats
    words = [word.strip(" .").lower() for text in texts for word in text.split(",")] or [""]
    names = list(dict.fromkeys(_ALIASES.get(word, word) for word in words))
    for name in names:
        if name not in (*FORMATS, *more):
            raise unknown("format", name, (*FORMATS, *more))
    if "pdf" in names:
        from regenerate.output.formats.pdf import compiler

        compiler()
    return names


def written(document: Document, name: str) -> str | bytes:
    if name == "html":
        from regenerate.output.formats.html import page

        return page(document)
    if name == "docx":
        from regenerate.output.formats.word import word_file

        return word_file(document)
    if name == "pdf":
        from regenerate.output.formats.pdf import pdf_file

        return pdf_file(document)
    return latex(document)
