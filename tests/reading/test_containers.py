"""What is peculiar to each kind of file: it is read as it looks, or refused, or named as unread."""

import random
import re
import warnings
import zipfile
from io import BytesIO

import pytest
import xlwt
from openpyxl.comments import Comment

from regenerate import ModelError
from regenerate.reading.tables.survey import survey
from tests.support.containers import CONTAINERS, latex, markdown, math_run, ods, word, xls
from tests.support.sheets import SHEET, rates, repacked, saved_table, workbook

VALUES = {"lambda": 0.01, "lambda_1": 0.03, "lambda_prime": 0.07, "p": 0.25}


def rows(cell="2"):
    return [["", "S0", "S1"], ["S0", "0", cell], ["S1", "5", "0"]]


def rate(folder, name, contents):
    """The rate in the cell that a test varies, and the warnings about the table."""
    found, said = rates(folder, contents, name, parameters=VALUES, time_unit="hour")
    assert found["S1 S0"] == 5
    return found["S0 S1"], "\n".join(
        line for line in said.split("\n") if "nothing uses" not in line
    )


def math(text):
    """`[x]` is a run, and `name(...)` with its bracket closed by `;` an element."""
    text = re.sub(r"\[(.*?)\]", lambda m: math_run(m[1]), text)
    while ";" in text:
        text = re.sub(r"(\w+)\{([^{;]*);", r"<m:\1>\2</m:\1>", text)
    return word(rows(f"<m:oMathPara><m:oMath>{text}</m:oMath></m:oMathPara>"))


def run(text, properties=""):
    return f"<w:r><w:rPr>{properties}</w:rPr><w:t>{text}</w:t></w:r>"


def formatted(value, code):
    return workbook(rows(value), lambda sheet: setattr(sheet["C2"], "number_format", code))


def old_formatted(value, style):
    return xls(rows(), lambda sheet: sheet.write(1, 2, value, style))


def ods_with(attributes, text):
    return ods(rows(f"<table:table-cell {attributes}><text:p>{text}</text:p></table:table-cell>"))


def tabular(cell, columns="ccc"):
    body = rf"& S0 & S1\\ S0 & 0 & {cell}\\[2pt] S1 & 5 & 0"
    return rf"\begin{{tabular}}{{{columns}}}{body}\end{{tabular}}"


FLOAT = 'office:value-type="float" office:value='
READ = {
    "return.xlsx": (workbook(rows("2λ_x000D_\n")), 0.02, ""),
    "symbol.xlsx": (formatted(2, '0"λ"'), 0.02, "number format shows 2 as `2λ`"),
    "escaped.xlsx": (formatted(2, "[Red]General\\λ;-0;-"), 0.02, "number format"),
    "unit.xlsx": (formatted(2, '0.0" per day"'), 1 / 12, "read as `2 per day`"),
    "remark.xlsx": (formatted(2, '0" (est.)"'), 2, "and it is read as 2"),
    "scale.xlsx": (formatted(2, '0.0"×10⁻³"'), 0.002, "read as `2×10⁻³`"),
    "thousands.xlsx": (formatted(2000, '0.0,"×10³"'), 2000, ""),
    "exponent.ods": (ods_with(FLOAT + '"2"', "2.0E-06"), 2e-6, "number format"),
    "scientific.ods": (ods_with(FLOAT + '"0.002"', "2.0E-03"), 0.002, ""),
    "range.docx": (word(rows("0.3–0.1")), 0.2, "is read as a difference"),
    "hidden.xlsx": (
        workbook(rows(), lambda sheet: setattr(sheet.row_dimensions[2], "hidden", True)),
        2,
        "its row is hidden",
    ),
    "hidden.xls": (
        xls(rows(), lambda sheet: setattr(sheet.row(1), "hidden", 1)),
        2,
        "row is hidden",
    ),
    "mark.docx": (word(rows("0.5^2")), 0.25, "a footnote's mark"),
    "page.xlsx": (
        workbook(rows(), lambda sheet: setattr(sheet.oddHeader.center, "text", "All per year")),
        2,
        "not read: its page headers",
    ),
    "page.xls": (
        xls(rows(), lambda sheet: sheet.set_header_str(b"All per year")),
        2,
        "page headers",
    ),
    "numbered.xlsx": (
        workbook(rows(), lambda sheet: setattr(sheet.oddFooter.center, "text", "Page &P of &N")),
        2,
        "",
    ),
    "percent.xlsx": (formatted(0.125, "0%"), 0.125, ""),
    "scientific.xlsx": (formatted(0.125, "0.0E+00"), 0.125, ""),
    "accounts.xlsx": (formatted(2, '_(* #,##0.00_);_(* \\(#,##0.00\\);_(* "-"??_);_(@_)'), 2, ""),
    "symbol.xls": (old_formatted(2, xlwt.easyxf(num_format_str='0"λ"')), 0.02, "number format"),
    "font.xls": (old_formatted("2l", xlwt.easyxf("font: name Symbol")), 0.02, ""),
    "rounded.ods": (ods_with(FLOAT + '"0.125"', "0,13"), 0.125, ""),
    "symbol.ods": (ods_with(FLOAT + '"2"', "2.00λ"), 0.02, "number format"),
    "fraction.docx": (math("f{num{[λ+p];den{[2];;"), 0.13, ""),
    "power.docx": (math("sSup{e{d{e{[1-p];;;sup{[2];;[λ]"), 0.005625, ""),
    "prime.docx": (math("[2]sSup{e{[λ];sup{['];;"), 0.14, ""),
    "root.docx": (math("[3]rad{deg{;e{[p];;"), 1.5, ""),
    "both.docx": (math("sSubSup{e{[λ];sub{[1];sup{[2];;"), 0.0009, ""),
    "function.docx": (math("func{fName{[exp];e{d{e{[0];;;;"), 1, ""),
    "symbol.docx": (
        word(rows(run("2") + '<w:r><w:sym w:font="Symbol" w:char="F06C"/></w:r>')),
        0.02,
        "",
    ),
    "raised.docx": (word(rows(run("10") + run("-2", '<w:position w:val="6"/>'))), 0.01, ""),
    "hidden.docx": (word(rows(run("2") + run("0", "<w:vanish/>"))), 2, "its hidden text"),
    "tracked.docx": (
        word(rows(f"<w:del><w:r><w:delText>7</w:delText></w:r></w:del><w:ins>{run(3)}</w:ins>")),
        3,
        "tracked changes",
    ),
    "continued.docx": (word(rows()[:2], "", [rows()[0], rows()[2]]), 2, ""),
    "paper.docx": (
        word("Title", "Intro", [["Symbol", "Meaning"], ["λ", "rate"]], "More", "Table 2", rows()),
        2,
        "not read: the text `Table 2`; table 1; the text outside its tables",
    ),
    "fraction.tex": (tabular(r"$\displaystyle\frac{\lambda_{1}}{3}$"), 0.01, ""),
    "joined.tex": (tabular(r"$\lambda p$"), 0.0025, ""),
    "bold.tex": (tabular(r"\multicolumn{1}{c|}{$\boldsymbol{\lambda}_1$}"), 0.03, ""),
    "colour.tex": (tabular(r"\cellcolor[HTML]{FF0000}\textcolor{red}{2}"), 2, ""),
    "prime.tex": (tabular(r"\(\lambda^{\prime}\)"), 0.07, ""),
    "percent.tex": (tabular("2\\% % of 3 & 4\n"), 0.02, "its comments"),
    "quantity.tex": (tabular(r"\SI{2}{\per\day}"), 1 / 12, ""),
    "text.tex": (tabular(r"2$\times$10\textsuperscript{-3}", r"@{}l>{$}c<{$}c@{\quad}"), 0.002, ""),
    "box.tex": (tabular(r"\begin{minipage}[b]{\linewidth}\raggedright 2\end{minipage}"), 2, ""),
    "slash.md": (markdown([["$S_{i}/S_{j}$", "S0", "S1"], *rows()[1:]]), 2, ""),
    "corner.tex": (latex([[r"\diagbox{From}{To}", "S0", "S1"], *rows()[1:]]), 2, ""),
    "old.tex": ("%" + tabular(7) + "\n\\iffalse" + tabular(8) + "\\fi" + tabular(2), 2, "comments"),
    "stars.md": (markdown(rows("2*λ*p")), 0.005, ""),
    "pandoc.md": (markdown(rows("2*λ*~1~")), 0.06, ""),
    "power.md": (markdown(rows("p**2")), 0.0625, ""),
    "entity.md": (markdown(rows(r"`2`\*&lambda;")), 0.02, ""),
    "notes.md": ("# Plant\n\nText\n\nMore\n\n" + markdown(rows()), 2, "text outside its tables"),
    "comment.xlsx": (
        workbook(rows(), lambda sheet: setattr(sheet["C2"], "comment", Comment("per year", ""))),
        2,
        "not read: its comments",
    ),
    "sheets.xlsx": (
        workbook(rows(), lambda sheet: sheet.parent.create_sheet("Costs").append([1])),
        2,
        "not read: the sheet `Costs`",
    ),
}


@pytest.mark.parametrize("name", READ)
def test_a_cell_is_read_as_it_looks(name, tmp_path):
    contents, expected, warning = READ[name]
    found, said = rate(tmp_path, name, contents)
    assert found == pytest.approx(expected)
    assert warning in said
    assert bool(said) == bool(warning)


def _merge(document):
    document.tables[0].cell(1, 2).merge(document.tables[0].cell(2, 2))


REFUSED = {
    "lines.xlsx": (workbook(rows("2_x000D_λ")), "several lines"),
    "date.xls": (old_formatted(43832, xlwt.easyxf(num_format_str="d-mmm")), "holds a date"),
    "struck.xls": (old_formatted(2, xlwt.easyxf("font: struck_out on")), "struck out"),
    "date.ods": (ods_with('office:value-type="date"', "01/02"), "cell C2: S0 -> S1: .* a date"),
    "error.ods": (ods_with('table:formula="of:=1/0"', "#DIV/0!"), "shows the error"),
    "object.docx": (word(rows("<w:r><w:object/></w:r>")), "table 1, row 2, column 3: .*MathType"),
    "bar.docx": (math("bar{e{[p];;[λ]"), "a bar or an accent"),
    "struck.docx": (word(rows(run("2", "<w:strike/>"))), "struck out"),
    "merged.docx": (word(rows(), change=_merge), "are merged"),
    "two.docx": (word(rows(), "Another", rows("3")), "name one, as in `two.docx#1`"),
    "point.tex": (tabular("2", "cr@{.}l"), r"the columns have `@\{\.\}`"),
    "macro.tex": (tabular(r"$\lam$"), "no LaTeX that a rate may have"),
    "input.tex": (tabular(r"\input{rate}"), "no LaTeX that a rate may have"),
    "lines.tex": (tabular(r"\makecell{2\\$\lambda$}"), "several lines"),
    "open.tex": (tabular("{2"), "is not matched"),
    "struck.md": (markdown(rows("~~2~~")), "struck out"),
    "cut.docx": (word(rows())[:3000], "not a whole DOCX"),
    "old.doc": (b"\xd0\xcf\x11\xe0", "save this as DOCX"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_cell_that_cannot_be_trusted_is_refused(name, tmp_path):
    contents, cause = REFUSED[name]
    with pytest.raises(ModelError, match=cause):
        rate(tmp_path, name, contents)


@pytest.mark.parametrize(
    ("name", "contents"),
    [
        ("t.docx", word(rows(), "Table 2: Rates per day", rows("48"))),
        ("t.md", markdown(rows()) + "\nTable: rates per day\n\n" + markdown(rows("48"))),
        (
            "t.tex",
            tabular(2) + rf"\begin{{table}}{tabular(48)}\caption{{In day$^{{-1}}$}}\end{{table}}",
        ),
    ],
    ids=["docx", "md", "tex"],
)
def test_a_documents_table_is_named_by_number_and_has_its_captions_unit(name, contents, tmp_path):
    saved_table(tmp_path, contents, name)
    model = {"time_unit": "hour", "transitions": f"{tmp_path / name}#2"}
    found, said = rates(tmp_path, "", "unused.csv", **model)
    assert found["S0 S1"] == 2
    assert "not read: table 1" in said


def test_captions_may_stand_below_their_tables(tmp_path):
    below = "Table 1. Rates of demand (per year)", rows(), "Table 2. Rates (per hour)"
    assert rate(tmp_path, "t.docx", word([["a", "1"]], *below))[0] == 2


def test_a_sheets_name_may_give_the_unit(tmp_path):
    book = workbook(rows(), lambda sheet: setattr(sheet, "title", "Rates per day"))
    found, said = rates(tmp_path, book, time_unit="hour")
    assert found["S0 S1"] == pytest.approx(1 / 12)
    assert "from `Rates per day`" in said


def test_a_percentage_under_a_heading_in_percent_is_divided_once(tmp_path):
    listed = [["from", "to", "rate (%)"], ["S0", "S1", 0.02], ["S1", "S0", 500]]
    book = workbook(listed, lambda sheet: setattr(sheet["C2"], "number_format", "0.0%"))
    assert rate(tmp_path, "t.xlsx", book) == (0.02, "")


def test_a_corner_that_is_cut_slantwise_has_its_columns_on_top(tmp_path):
    corner = run("To") + "<w:r><w:br/></w:r>" + run("From")
    assert rate(tmp_path, "t.docx", word([[corner, "S0", "S1"], *rows()[1:]])) == (2, "")


def test_words_own_arrow_is_an_arrow(tmp_path):
    arrow = run("S0") + '<w:r><w:sym w:font="Wingdings" w:char="F0E0"/></w:r>' + run("S1")
    assert rate(tmp_path, "t.docx", word([[arrow, "2"], ["S0 ← S1", "5"]])) == (2, "")


def test_a_number_format_may_show_a_states_letter(tmp_path):
    def lettered(sheet):
        for address, number in {"B1": 0, "C1": 1, "A2": 0, "A3": 1}.items():
            sheet[address], sheet[address].number_format = number, '"S"0'

    book = workbook(rows(), lettered)
    assert rates(tmp_path, book)[0]["S0 S1"] == rates(tmp_path, book, states="01")[0]["0 1"] == 2


def _with_entities(parts):
    declared = '<!DOCTYPE x [<!ENTITY a "2">]><office:document-content'
    parts["content.xml"] = parts["content.xml"].replace("<office:document-content", declared)


def _swollen(name):
    with zipfile.ZipFile(data := BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, " " * 21_000_000)
    return data.getvalue()


FILLED = f'<table:table-cell {FLOAT}"1" table:number-columns-repeated="1000"/>'
PAST_LIMITS = {
    "repeated.ods": (
        lambda: ods(
            rows(),
            f'<table:table-row table:number-rows-repeated="999999">{FILLED}</table:table-row>',
        ),
        "at most 200,000 cells",
    ),
    "entities.ods": (lambda: repacked(ods(rows()), _with_entities), "not a whole ODS"),
    "swollen.docx": (lambda: _swollen("word/document.xml"), "unpacked"),
    "swollen.ods": (lambda: _swollen("content.xml"), "unpacked"),
    "swollen.xlsx": (lambda: _swollen(SHEET), "unpacked"),
    "many.tex": (lambda: tabular(2) * 201, "at most 200 tables"),
    "many.md": (lambda: (markdown(rows()) + "\n") * 201, "at most 200 tables"),
    "wide.tex": (lambda: tabular(r"\multicolumn{9999}{c}{2} & 1"), "2,000 columns"),
}


@pytest.mark.parametrize("name", PAST_LIMITS)
def test_a_file_past_the_limits_is_refused(name, tmp_path):
    contents, cause = PAST_LIMITS[name]
    with pytest.raises(ModelError, match=cause):
        rate(tmp_path, name, contents())


@pytest.mark.parametrize("name", CONTAINERS)
def test_any_text_that_is_added_to_a_table_is_named_in_a_message(name, tmp_path):
    rng = random.Random(name)
    for layout in rows(), [["from", "to", "rate"], ["S0", "S1", "2"], ["S1", "S0", "5"]]:
        for _ in range(6):
            grid = [[""] * 5, *(["", *row, ""] for row in layout), [""] * 5]
            i, j = rng.choice([(i, j) for i in range(5) for j in range(5) if {i, j} & {0, 4}])
            grid[i][j] = "zebra"
            try:
                said = rate(tmp_path, name, CONTAINERS[name](grid))[1]
            except ModelError as refusal:
                said = str(refusal)
            assert "zebra" in said or re.search(rf"(:|row ){i + 1}\b.*has no", said)


@pytest.mark.parametrize("name", CONTAINERS)
def test_a_damaged_file_is_read_or_refused_and_never_crashes(name, tmp_path):
    rng, whole, refused = random.Random(name), CONTAINERS[name](rows("2λ_1")), 0
    whole = whole.encode() if isinstance(whole, str) else whole
    for _ in range(30):
        k = rng.randrange(len(whole))
        damaged = whole[:k] + rng.choice([b"{", b"|", b"&", b"\\", b"\xff", b""])
        damaged += whole[k + rng.choice([0, 1, 1, 50]) :]
        try:
            with warnings.catch_warnings(action="ignore"):
                survey(saved_table(tmp_path, damaged, name))
        except ModelError:
            refused += 1
    assert refused
