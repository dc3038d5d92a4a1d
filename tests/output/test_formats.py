"""HTML, Word and PDF say what the LaTeX says, and keep a user's text as text."""

import base64
import io
import re
import zipfile
from dataclasses import fields, is_dataclass, replace
from functools import cache

import docx
import pytest
from docx.oxml.ns import qn
from lxml import etree, html

import regenerate
from regenerate.checking.checker import check_claims
from regenerate.checking.errata.contents import errata
from regenerate.output.document import Diagram, Equation, Figure, Span, paragraph
from regenerate.output.formats import pdf
from regenerate.output.formats.choice import written
from regenerate.output.formats.math_tree import tree
from regenerate.output.formats.mathml import mathml
from regenerate.output.formats.omml import omml
from regenerate.output.report.contents import report
from regenerate.output.tex.text import escape, unescape
from tests.support import markup
from tests.support.examples import DATA, derived, path_of, standby
from tests.support.markup import OFFICE
from tests.support.tables import LAWS, random_table
from tests.support.tex import faults, needs_tex

STANDBY = str(path_of("cold-standby"))
MARKUP = """</title><script>alert(1)</script> &amp; "</w:t>" ]]> <!-- $x$ Müller λ₁ 中"""


@cache
def document(name, full=False):
    return report(derived(name)._whole, full=full)


def without_pictures(whole):
    return replace(whole, blocks=[b for b in whole.blocks if not isinstance(b, Diagram | Figure)])


@pytest.mark.parametrize(
    "name", ["cable-three-units", "inspection-and-time-limit", "warm-spares", "weather"]
)
@pytest.mark.parametrize("full", [False, True])
def test_each_format_has_the_same_equations_under_the_same_numbers(name, full):
    text = without_pictures(document(name, full))
    expected = markup.latex_displays(written(text, "tex"))
    assert len(expected) > (20 if full else 10)
    assert markup.html_displays(written(text, "html")) == expected
    assert markup.word_displays(written(text, "docx")) == expected


@pytest.mark.parametrize("kind", [pytest.param("pdf", marks=needs_tex), "html", "docx"])
def test_the_text_cites_each_table_and_figure_by_its_number(kind, tmp_path):
    studies = [{"sweep": "mtsf", "over": {"lambda": [0.1, 0.2]}}]
    whole = report(regenerate.derive(standby(studies=studies))._whole, full=True)
    if kind == "pdf":
        tex = written(whole, "tex").replace(
            r"\csname the#1\endcsname", r"\typeout{CITED #1 \csname the#1\endcsname}"
        )
        faults(tmp_path, tex)
        log = next(tmp_path.glob("*.log")).read_text(errors="replace")
        cited = " ".join(re.findall(r"CITED \w+ (\d+)", log))
    else:
        data = written(whole, kind)
        if kind == "docx":
            data = zipfile.ZipFile(io.BytesIO(data)).read("word/document.xml").decode()
            for mark, number in re.findall(r"REF (_Ref\d+)[^>]*><w:r><w:t>(\d+)", data):
                assert re.search(rf'name="{mark}"/><w:fldSimple[^>]*><w:r><w:t>{number}<', data)
        text = re.sub("<[^>]*>", "", data)
        found = re.findall(r"(?:Table|Figure)s?\xa0(\d+)(?: to (\d+))?", text)
        cited = " ".join(number for pair in found for number in pair if number)
    # Notation; states, diagram and transitions; three tables of values; the study's table and plot.
    assert cited == "1 2 1 3 4 6 7 2"


def both(tex):
    spaces = " ".join(f'xmlns:{prefix}="{address}"' for prefix, address in OFFICE.items())
    return [
        markup.from_mathml([etree.fromstring(mathml(tex))]),
        markup.from_omml(etree.fromstring(f"<w:p {spaces}>{omml(tex)}</w:p>")),
    ]


@pytest.mark.parametrize(
    ("tex", "meant"),
    [
        (r"\frac{a}{b + 1}", "frac{a}{b+1}"),
        (r"x^{2}_{10}", "x_{10}^{2}"),
        (r"\biggl(1 - \frac{1}{x}\biggr)^{2}", "(1-frac{1}{x})^{2}"),
        (r"-g^{*\prime\prime}(0)", "-g^{*}''(0)"),
        (r"\int_{0}^{\tau}\!\bar{G}(t)\,dt + 1", "∫_{0}^{τ}bar{G}(t)dt+1"),
        (r"\lim_{s\to 0} \sqrt{s}", "lim_{s→0}sqrt{s}"),
        (r"1 \rgsign{-} \rgmark{\mu_{1}} < \text{a\&b}", "1mark{-}mark{μ_{1}}<a&b"),
        (r"+ b) \times [c", "+b)×[c"),
    ],
)
def test_a_formula_keeps_its_structure(tex, meant):
    assert both(tex) == [meant, meant]


def test_an_unknown_command_is_never_passed_over():
    with pytest.raises(ValueError, match="binom"):
        tree(r"\binom{1}{2}")


def formulas(part):
    if isinstance(part, Span):
        yield from [part.text] * part.is_math
    elif isinstance(part, Equation):
        yield from part
    elif is_dataclass(part):
        yield from formulas([getattr(part, field.name) for field in fields(part)])
    elif isinstance(part, list | tuple):
        for own in part:
            yield from formulas(own)


@pytest.mark.parametrize("seed", range(len(LAWS)))
def test_every_formula_under_each_law_is_set_as_in_latex(seed):
    model = random_table(seed, 1).model({"g": LAWS[seed], "h": LAWS[seed - 2]})
    whole = regenerate.derive(model)._whole
    found = set(formulas([report(whole), report(whole, full=True)]))
    assert len(found) > 50
    for tex in found:
        assert both(tex) == [markup.from_latex(tex)] * 2


def test_every_spelling_in_a_claim_can_be_set():
    lines = (
        (DATA / "spellings.txt").read_text("utf-8").split("\n[cold-standby]\n")[1].split("\n\n")[0]
    )
    claims = {str(k): f"1 + {line}" for k, line in enumerate(lines.splitlines())}
    found = set(formulas(errata(check_claims({"model": STANDBY, "claims": claims}, {}))))
    assert len(found) > 40
    for tex in found:
        page, word = both(tex)
        assert page == word


@pytest.mark.parametrize("name", ["a_b & 50%", "Müller ß λ₁", "[x] {y} \\z ^~", "中" * 20])
def test_a_name_within_a_formula_comes_back_whole(name):
    assert unescape(escape(name)) == name


def test_the_page_has_its_pictures_within_it_and_fetches_nothing():
    whole = document("cable-three-units")
    page = html.fromstring(written(whole, "html"))
    assert not page.xpath("//script | //link | //iframe | //object | //*[@href]")
    assert not re.search(r"url\(|@import", page.findtext(".//style"))
    sources = page.xpath("//@src")
    assert len(sources) == sum(isinstance(b, Diagram | Figure) for b in whole.blocks) > 1
    for source in sources:
        image = etree.fromstring(
            base64.b64decode(source.removeprefix("data:image/svg+xml;base64,"))
        )
        assert all(link[0] == "#" for link in image.xpath("//@*[local-name() = 'href']"))


def test_a_picture_in_word_is_an_svg_with_a_png_and_a_description():
    whole = document("cable-three-units")
    diagram = next(b for b in whole.blocks if isinstance(b, Diagram))
    plot = next(b for b in whole.blocks if isinstance(b, Figure))
    caption = paragraph(r"$A_{0}$ against $\frac{1}{\lambda + 1}$ ", Span('<"&>\x07')).text
    data = written(replace(whole, blocks=[diagram, replace(plot, caption=caption)]), "docx")
    parts, body = docx.Document(io.BytesIO(data)).part.related_parts, markup.word_body(data)
    vectors = body.findall(".//{http://schemas.microsoft.com/office/drawing/2016/SVG/main}svgBlip")
    assert len({parts[vector.get(qn("r:embed"))].partname for vector in vectors}) == 2
    for vector in vectors:
        extension, _, blip, *_ = vector.iterancestors()
        assert extension.get("uri") == "{96DAC541-7B7A-43D3-8B79-37D633B846F1}"
        svg, png = (parts[own.get(qn("r:embed"))] for own in (vector, blip))
        assert (svg.content_type, png.content_type) == ("image/svg+xml", "image/png")
        assert etree.fromstring(svg.blob).tag == "{http://www.w3.org/2000/svg}svg"
    first, second = (about.get("descr") for about in body.iter(qn("wp:docPr")))
    assert "diagram" in first
    assert second.startswith('Plot: A0 against 1/(λ+1) <"&>')


def test_no_number_in_a_word_table_is_too_wide_for_its_cell():
    body = markup.word_body(written(without_pictures(document("cable-three-units")), "docx"))
    count = 0
    for cell in body.iterfind(".//w:tc", OFFICE):
        if re.fullmatch(
            r"[0-9.]+", text := "".join(cell.xpath(".//w:t/text()", namespaces=OFFICE))
        ):
            width = int(cell.xpath("string(.//w:tcW/@w:w)", namespaces=OFFICE)) / 20 - 10.8
            size = (
                8 if cell.xpath(".//w:pStyle[@w:val='SmallTableText']", namespaces=OFFICE) else 10
            )
            # In DejaVu Serif, a digit takes 0.636 em and a point half of that.
            assert width >= 0.636 * size * (len(text) - text.count(".") / 2)
            count += 1
    assert count > 40


def test_a_word_file_is_not_for_an_older_word():
    """ECMA-376 requires the zoom's `percent`. Mode 15 is that of Word 2013 and later."""
    data = written(without_pictures(document("cold-standby")), "docx")
    settings = etree.fromstring(zipfile.ZipFile(io.BytesIO(data)).read("word/settings.xml"))
    mode = "w:compat/w:compatSetting[@w:name='compatibilityMode']/@w:val"
    assert settings.xpath(mode, namespaces=OFFICE) == ["15"]
    assert settings.xpath("w:zoom/@w:percent", namespaces=OFFICE) == ["100"]


def _texts(path):
    if path.suffix == ".html":
        page = html.fromstring(path.read_text("utf-8"))
        assert not page.xpath("//script | //comment()")
        return page.text_content()
    return "".join(markup.word_body(path.read_bytes()).itertext())


def test_a_users_text_stays_text_in_a_report(tmp_path):
    model = standby(
        title=f"1 {MARKUP}\x07",
        source=f"2 {MARKUP}",
        parameters={"lambda": {"value": 0.01, "about": f"3 {MARKUP}"}, "eta": 1},
        states={f"4 {MARKUP}": "up", "S1": {"status": "failed", "about": f"5 {MARKUP}"}},
        transitions={f"4 {MARKUP}": {"S1": "lambda"}, "S1": {f"4 {MARKUP}": "g(t)"}},
    )
    for path in regenerate.build(model, tmp_path, format="html,docx")[:2]:
        assert all(f"{k} {MARKUP}" in _texts(path) for k in range(1, 6))


@pytest.mark.parametrize("kind", ["html", "docx"])
def test_names_that_every_format_has_a_use_for(kind, tmp_path):
    path = regenerate.build(path_of("awkward"), tmp_path, format=kind)[0]
    assert derived("awkward").model.title in _texts(path)


def test_the_errata_mark_the_change_and_keep_text_as_text(run, tmp_path):
    (tmp_path / "c.yaml").write_text(
        f"format: 1\nmodel: {STANDBY}\nclaims:\n  slip:\n    says: p_12 = 1 + g*(lambda)\n"
        f"    note: '{MARKUP}'",
        encoding="utf-8",
    )
    assert run("check", "c.yaml", "--format", "HTML,word")[0] == 1
    word, page = sorted((tmp_path / "generated" / "cold_standby").iterdir())
    assert (word.name, page.name) == ("errata.docx", "errata.html")
    assert MARKUP in _texts(word)
    assert MARKUP in _texts(page)
    for found in (
        markup.from_mathml(html.fromstring(page.read_text("utf-8")).iter("math")),
        markup.from_omml(markup.word_body(word.read_bytes()).iterfind(".//m:oMath", OFFICE)),
    ):
        assert re.search(re.escape("1mark{+}g^{*}(λ)") + ".*" + re.escape("1mark{-}g"), found)


@pytest.mark.parametrize("kind", ["html", "docx", pytest.param("pdf", marks=needs_tex)])
def test_a_second_build_has_the_same_bytes(run, tmp_path, kind):
    path = tmp_path / "generated" / "cold_standby" / f"report.{kind}"
    assert run("build", STANDBY, "--format", kind)[::2] == (0, "")
    first = path.read_bytes()
    assert first.startswith({"html": b"<!DOCTYPE", "docx": b"PK", "pdf": b"%PDF"}[kind])
    assert run("build", STANDBY, "--format", kind)[::2] == (0, "")
    assert path.read_bytes() == first
    assert sorted(own.name for own in path.parent.iterdir()) == ["measures.py", path.name]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--format", "tex,pdf"], "apt install texlive-latex-recommended"),
        (["--format", "htm"], "did you mean `html`?"),
        (["--format", "html", "--fragment"], "goes with no other format"),
    ],
)
def test_a_format_that_cannot_be_written_says_why(run, tmp_path, monkeypatch, options, message):
    monkeypatch.setenv("PATH", "")
    status, _, err = run("build", STANDBY, *options)
    assert (status, list(tmp_path.iterdir())) == (2, [])
    assert message in err


@needs_tex
@pytest.mark.parametrize(
    ("tex", "message"),
    [(r"\input{absent.sty}", "TeX lacks absent.sty"), (r"\oops", "Undefined control sequence")],
)
def test_a_failure_of_tex_is_named(tex, message):
    broken = replace(document("cold-standby"), blocks=[paragraph(f"${tex}$")])
    with pytest.raises(regenerate.RegenerateError, match=message):
        pdf.pdf_file(broken)
