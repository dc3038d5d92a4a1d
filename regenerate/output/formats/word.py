"""A document as a Word file. Its numbers are Word's own fields, so they follow an edit."""

import io
import re
import zipfile
from collections.abc import Sequence
from datetime import datetime
from itertools import accumulate, compress, pairwise
from math import fsum
from typing import Any
from zlib import crc32

import docx
from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT, WD_TABLE_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH as ALIGN
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.opc.part import Part
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Mm, Pt, RGBColor

from regenerate.output.document import (
    Block,
    Diagram,
    Document,
    Equations,
    Figure,
    Heading,
    Paragraph,
    Prose,
    Table,
)
from regenerate.output.figures.images import picture
from regenerate.output.formats.alternative import description
from regenerate.output.formats.counters import Counters
from regenerate.output.formats.omml import omml
from regenerate.output.terminal import harmless
from regenerate.output.tex.layout import COLUMN_GAP, STANDALONE_WIDTH, Layout, Line, inline_pieces
from regenerate.output.writing import fingerprint

# In points: the type, and A4 less margins of 20 mm.
SIZE, LINE = 11, 482
_TAG, _MARGINS = 34, 11  # Room for (100), and a cell's own margins.
_INDENT = 1.5  # In em.
_TABLE_SIZES = {"Table Text": 10, "Small Table Text": 8}
# Word breaks a number that does not fit, and a font that stands in for Cambria may be this wide.
_SLACK = 1.29
_NUMBER = re.compile(r"(-?[0-9.]+(?:\\times10)?)(?:\^\{(-?[0-9]+)\})?")
_SEQ = r"SEQ {} \* ARABIC"  # The field that numbers one kind of thing.
_NO_MARGINS = (
    '<w:tblCellMar><w:left w:w="0" w:type="dxa"/><w:right w:w="0" w:type="dxa"/></w:tblCellMar>'
)
_SVG_EXTENSION = "{96DAC541-7B7A-43D3-8B79-37D633B846F1}"
_SVG_NAMESPACE = "http://schemas.microsoft.com/office/drawing/2016/SVG/main"
_DATE = datetime(2000, 1, 1)  # With a fixed date, the same report has the same bytes.


def _xml(markup: str) -> Any:
    return parse_xml(re.sub(r"(?=/?>| )", f" {nsdecls('w', 'm')}", markup, count=1))


def _rules(**edges: int) -> str:
    """The markup of borders. Each edge's thickness is in eighths of a point."""
    return "".join(f'<w:{edge} w:val="single" w:sz="{size}"/>' for edge, size in edges.items())


def _fitted(table: Table, ems: Sequence[float]) -> tuple[str, list[float]]:
    """A table's text style and column widths. Long text is wrapped before the type is shrunk."""
    wraps = [
        em > 8 and any(not span.is_math for row in table.rows for span in row[k])
        for k, em in enumerate(ems)
    ]
    for style, size in _TABLE_SIZES.items():
        widths = [_SLACK * size * em + _MARGINS for em in ems]
        excess, loose = max(0, fsum(widths) - LINE), fsum(compress(widths, wraps))
        if excess <= loose / 3:
            shares = [excess / loose if gives else 0 for gives in wraps]
            return style, [width * (1 - share) for width, share in zip(widths, shares, strict=True)]
    return style, [width * LINE / fsum(widths) for width in widths]


def _edges(lines: Sequence[Line], room: float) -> list[float]:
    """Where a display's columns start and end, in em. It is indented unless it fills the line."""
    if stops := {stop for line in lines for stop in line.stops}:
        taken = max(max(line.stops, default=0) + line.width(len(line.sides) - 1) for line in lines)
        return [*sorted(stops), room - _INDENT * (taken + 2 * _INDENT <= room)]
    widths = [max(line.width(k) for line in lines) + COLUMN_GAP for k in range(len(lines[0].sides))]
    room -= _INDENT * (fsum(widths) + _INDENT <= room)
    return [0, *accumulate(width * room / fsum(widths) for width in widths)]


class _Writer:
    def __init__(self, document: Document) -> None:
        self.file, self.counters = docx.Document(), Counters(document)
        self.name, self.layout = document.banner, Layout(STANDALONE_WIDTH)
        page = self.file.sections[0]
        page.page_width, page.page_height = Mm(210), Mm(297)
        page.left_margin = page.right_margin = Mm(20)
        page.top_margin = page.bottom_margin = Mm(25)
        self._settings()
        self._styles()
        footer = page.footer.paragraphs[0]
        footer.alignment = ALIGN.CENTER
        self._field(footer, "PAGE", 1)
        self.file.add_paragraph(harmless(document.title), "Title")
        self.file.add_paragraph(document.subtitle, "Subtitle")

    def _settings(self) -> None:
        """Update python-docx's blank file: it is for Word 2010, and its zoom lacks `percent`."""
        settings = self.file.settings.element
        settings.find(qn("w:zoom")).set(qn("w:percent"), "100")
        (mode,) = settings.xpath("w:compat/w:compatSetting[@w:name='compatibilityMode']")
        mode.set(qn("w:val"), "15")  # Any less opens in Compatibility Mode.

    def _styles(self) -> None:
        styles: Any = self.file.styles
        for name in ("Equation", *_TABLE_SIZES):
            styles.add_style(name, styles["Normal"].type).base_style = styles["Normal"]
        # The size, and the space before and after.
        for name, (size, before, after) in {
            "Normal": (SIZE, 2, 3),
            "Title": (17, 0, 4),
            "Subtitle": (13, 0, 8),
            "Heading 1": (14, 12, 4),
            "Heading 2": (12, 9, 3),
            "Caption": (10, 6, 4),
            "Equation": (SIZE, 1, 1),
            **{name: (size, 0.5, 0.5) for name, size in _TABLE_SIZES.items()},
        }.items():
            font, form = styles[name].font, styles[name].paragraph_format
            for stock in styles[name].element.xpath(".//w:rFonts | .//w:pBdr | w:rPr/w:spacing"):
                stock.getparent().remove(stock)
            font.name, font.size, font.italic = "Cambria", Pt(size), False
            font.bold, font.color.rgb = name.startswith(("Title", "Heading")), RGBColor(0, 0, 0)
            form.space_before, form.space_after, form.line_spacing = Pt(before), Pt(after), 1
            if name in ("Title", "Subtitle", "Caption"):
                form.alignment = ALIGN.CENTER
        self.styles = {style.name: style.style_id for style in styles}

    def _paragraph(self, style: str, cell: Any = None) -> Any:
        paragraph = cell.paragraphs[0] if cell else self.file.add_paragraph()
        paragraph._p.style = self.styles[style]  # Finding a style by name is slow.
        return paragraph

    def _field(self, paragraph: Any, code: str, number: int) -> None:
        run = f"<w:r><w:t>{number}</w:t></w:r>"
        paragraph._p.append(_xml(f'<w:fldSimple w:instr=" {code} ">{run}</w:fldSimple>'))

    def _mark(self, kind: str, number: int) -> int:
        """The number of a caption's bookmark. Two reports can be pasted into one paper."""
        return 10**4 * (crc32(self.name.encode()) % 10**5) + 2 * number + (kind == "Table")

    def _prose(self, paragraph: Any, text: Prose) -> None:
        for span in text:
            if span.ahead:
                cited = self.counters.cited(span)
                self._field(paragraph, rf"REF _Ref{self._mark(span.text, cited)} \h", cited)
            elif not span.is_math:
                paragraph.add_run(harmless(span.text))
            elif number := _NUMBER.fullmatch(span.text):  # As text, it pastes into a spreadsheet.
                paragraph.add_run(number[1].replace("-", "−").replace(r"\times", "×"))
                if number[2]:
                    paragraph.add_run(number[2].replace("-", "−")).font.superscript = True
            else:
                for piece in inline_pieces(span.text, 24):
                    paragraph._p.append(_xml(omml(piece)))

    def _caption(self, kind: str, text: Prose) -> Any:
        paragraph = self._paragraph("Caption")
        if number := self.counters.next(kind):
            paragraph.add_run(f"{kind} ")
            mark = self._mark(kind, number)
            paragraph._p.append(_xml(f'<w:bookmarkStart w:id="{mark}" w:name="_Ref{mark}"/>'))
            self._field(paragraph, _SEQ.format(kind), number)
            paragraph._p.append(_xml(f'<w:bookmarkEnd w:id="{mark}"/>'))
            paragraph.add_run(": ")
        self._prose(paragraph, text)
        return paragraph

    def _grid(self, widths: Sequence[float]) -> Any:
        table = self.file.add_table(0, len(widths))
        table.autofit, table.alignment = False, WD_TABLE_ALIGNMENT.CENTER
        for column, width in zip(table.columns, widths, strict=True):
            column.width = Pt(width)
        return table

    def _row(self, table: Any) -> Any:
        row = table.add_row()
        row._tr.get_or_add_trPr().append(_xml("<w:cantSplit/>"))
        return row

    def _display(self, paragraph: Any, tex: str) -> None:
        place = '<m:oMathParaPr><m:jc m:val="left"/></m:oMathParaPr>'
        paragraph._p.append(_xml(f"<m:oMathPara>{place}{omml(tex)}</m:oMathPara>"))

    def _equations(self, block: Equations) -> None:
        """Set equations in a borderless table: Word shrinks one with a number beside it."""
        lines, tag = self.layout.lines(block), _TAG * block.numbered
        room = self.layout.room(block)
        edges = _edges(lines, room)
        widths = [(LINE - tag) * (end - start) / room for start, end in pairwise(edges)]
        table = self._grid(widths + [tag] * block.numbered)
        table.alignment = WD_TABLE_ALIGNMENT.RIGHT
        table._tbl.tblPr.xpath("w:tblLayout")[0].addnext(_xml(_NO_MARGINS))
        for line in lines:
            starts = [edges.index(stop) for stop in line.stops] or range(len(line.sides))
            cells = self._row(table).cells
            for start, end in pairwise([*starts, len(widths)]):
                if end - start > 1:
                    cells[start].width = Pt(fsum(widths[start:end]))
                    cells[start]._tc.grid_span = end - start
                    for covered in cells[start + 1 : end]:
                        covered._tc.getparent().remove(covered._tc)
            cells = [cells[k] for k in starts] + list(cells[len(widths) :])
            for cell in cells:
                cell.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.CENTER
            paragraphs = [self._paragraph("Equation", cell) for cell in cells]
            for paragraph, (left, right) in zip(paragraphs, line.sides, strict=False):
                self._display(paragraph, f"{left} {right}")
                paragraph.paragraph_format.keep_with_next = not line.is_last or None
            if block.numbered and line.is_last:
                paragraphs[-1].alignment = ALIGN.RIGHT
                paragraphs[-1].add_run("(")
                self._field(paragraphs[-1], _SEQ.format("Equation"), self.counters.next("Equation"))
                paragraphs[-1].add_run(")")
        self._gap(2)

    def _table(self, block: Table) -> None:
        block, ems, _ = grid = self.layout.grid(block)
        self._caption("Table", block.caption).paragraph_format.keep_with_next = True
        style, widths = _fitted(block, ems)
        table = self._grid(widths)
        rules = _xml(f"<w:tblBorders>{_rules(top=8, bottom=8)}</w:tblBorders>")
        table._tbl.tblPr.xpath("w:tblLayout")[0].addprevious(rules)
        for k, texts in enumerate([block.header, *block.rows]):
            row = self._row(table)
            is_held = k < len(block.rows) and (k < 2 or k > len(block.rows) - 3 or grid.is_held)
            for column, (cell, text) in enumerate(zip(row.cells, texts, strict=True)):
                paragraph = self._paragraph(style, cell)
                self._prose(paragraph, text)
                if len(text) == 1 and text[0].is_math and not _NUMBER.fullmatch(text[0].text):
                    # Alone in its paragraph, Word would centre it as a display.
                    paragraph.add_run("\N{ZERO WIDTH SPACE}")
                paragraph.paragraph_format.keep_with_next = is_held or None
                if block.numbers_from is not None and column >= block.numbers_from:
                    paragraph.alignment = ALIGN.RIGHT
                elif block.centred:
                    paragraph.alignment = ALIGN.CENTER
                if not k:
                    rule = _xml(f"<w:tcBorders>{_rules(bottom=4)}</w:tcBorders>")
                    cell._tc.get_or_add_tcPr().append(rule)
            if not k:
                row._tr.get_or_add_trPr().append(_xml("<w:tblHeader/>"))
        self._gap(4)

    def _gap(self, points: int) -> None:
        """Add an empty paragraph, since Word merges two tables that touch."""
        form = self.file.add_paragraph().paragraph_format
        form.space_before = form.space_after = Pt(0)
        form.line_spacing = Pt(points)

    def _vector(self, svg: bytes) -> Any:
        """Store an SVG picture, and give the markup that shows it in place of a PNG one."""
        package: Any = self.file.part.package
        part = Part(package.next_partname("/word/media/vector%d.svg"), "image/svg+xml", svg)
        link = self.file.part.relate_to(part, RELATIONSHIP_TYPE.IMAGE)
        blip = f'<asvg:svgBlip xmlns:asvg="{_SVG_NAMESPACE}" r:embed="{link}"/>'
        extension = f'<a:ext uri="{_SVG_EXTENSION}">{blip}</a:ext>'
        return parse_xml(f"<a:extLst {nsdecls('a', 'r')}>{extension}</a:extLst>")

    def _figure(self, block: Diagram | Figure) -> None:
        data, width, height = picture(block, ".png")
        paragraph = self._paragraph("Normal")
        paragraph.alignment, paragraph.paragraph_format.keep_with_next = ALIGN.CENTER, True
        paragraph.paragraph_format.space_before = Pt(8)
        shown = width * min(1, LINE / width, 620 / height)
        inline = paragraph.add_run().add_picture(io.BytesIO(data), width=Pt(shown))._inline
        inline.docPr.set("descr", description(block))
        inline.xpath(".//a:blip")[0].append(self._vector(picture(block, ".svg").data))
        self._caption("Figure", block.caption)

    def block(self, block: Block, following: Block | None) -> None:
        if isinstance(block, Heading):
            paragraph = self._paragraph(f"Heading {block.level}")
            if number := self.counters.heading(block):
                paragraph.add_run(f"{number}\N{EN SPACE}")
            self._prose(paragraph, block.text)
        elif isinstance(block, Paragraph):
            paragraph = self._paragraph("Normal")
            is_lead = isinstance(following, Equations | Table)
            paragraph.paragraph_format.keep_with_next = is_lead or None
            self._prose(paragraph, block.text)
        elif isinstance(block, Equations):
            self._equations(block)
        elif isinstance(block, Table):
            self._table(block)
        else:
            self._figure(block)

    def saved(self, document: Document) -> bytes:
        about = self.file.core_properties
        about.title, about.author = harmless(document.title)[:255], ""
        about.created = about.modified = _DATE
        about.comments, about.identifier = document.banner[:255], fingerprint(self.file.part.blob)
        draft, final = io.BytesIO(), io.BytesIO()
        self.file.save(draft)
        with zipfile.ZipFile(draft) as source, zipfile.ZipFile(final, "w") as archive:
            for name in source.namelist():
                entry = zipfile.ZipInfo(name, _DATE.timetuple()[:6])
                archive.writestr(entry, source.read(name), zipfile.ZIP_DEFLATED)
        return final.getvalue()


def word_file(document: Document) -> bytes:
    writer, blocks = _Writer(document), document.blocks
    for block, following in zip(blocks, [*blocks[1:], None], strict=True):
        writer.block(block, following)
    return writer.saved(document)
