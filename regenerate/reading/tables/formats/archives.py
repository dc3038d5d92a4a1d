"""The ZIP archives of XML in which XLSX, ODS and DOCX files are kept."""

import re
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from regenerate.errors import ModelError
from regenerate.reading.documents.decoding import MAX_BYTES
from regenerate.reading.tables.cells import MAX_SHEETS

Element = Any

_NOT_TEXT = re.compile(r"/media/|^Pictures/|^Thumbnails/|^ObjectReplacements/")
_NOT_OURS = re.compile(r"^word/(embeddings|fonts)/")


def text_parts(archive: zipfile.ZipFile, path: Path) -> list[zipfile.ZipInfo]:
    """The archive's members, except pictures and the like, which are never unpacked."""
    parts = [
        part
        for part in archive.infolist()
        if not (_NOT_TEXT.search(part.filename) or _NOT_OURS.match(part.filename))
    ]
    if len(parts) > 10 * MAX_SHEETS or sum(part.file_size for part in parts) > MAX_BYTES:
        raise ModelError(f"{path}: this file may have at most {MAX_BYTES:,} bytes, unpacked")
    return parts


def present(archive: zipfile.ZipFile, kinds: Mapping[str, str]) -> list[str]:
    """The keys of `kinds` whose pattern matches the name of some member of the archive."""
    names = archive.namelist()
    return [kind for kind, pattern in kinds.items() if any(re.match(pattern, n) for n in names)]


def contained(element: Element, kinds: Mapping[str, Iterable[str]]) -> list[str]:
    """The keys of `kinds` that have one of their tags somewhere inside `element`."""
    return [
        kind
        for kind, tags in kinds.items()
        if any(element.find(f".//{{*}}{name}") is not None for name in tags)
    ]


def parsed(archive: zipfile.ZipFile, name: str) -> Element:
    """An XML part. No office program writes entities, so none is expanded or fetched."""
    from lxml import etree

    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True
    )
    root = etree.fromstring(archive.read(name), parser)
    if root.getroottree().docinfo.doctype:
        raise ValueError("a document type is declared")
    return root


def tag(element: Element) -> str:
    """An element's name less its namespace, which alone differs in Strict Open XML."""
    return str(element.tag).rpartition("}")[2]


def attributes(element: Element | None) -> dict[str, str]:
    items = () if element is None else element.items()
    return {name.rpartition("}")[2]: value for name, value in items}


def within(element: Element, wanted: str, *, through: tuple[str, ...]) -> Iterator[Element]:
    """The children of `element` with the tag `wanted`, also inside the wrappers `through`."""
    for child in element:
        if tag(child) == wanted:
            yield child
        elif tag(child) in through:
            yield from within(child, wanted, through=through)


def is_on(switch: Element | None) -> bool:
    """Whether a property of Word's, such as `<w:strike/>`, is there and is not turned off."""
    return switch is not None and attributes(switch).get("val") not in ("0", "false", "off")
