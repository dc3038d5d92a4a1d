"""Short equations share lines, in order and within the margins, alike in each format."""

import random

import pytest

from regenerate.output.document import Document, Equation, Equations
from regenerate.output.formats.choice import written
from regenerate.output.tex.layout import Layout
from tests.support import markup
from tests.support.markup import OFFICE
from tests.support.tex import faults, needs_tex
from tests.support.tex_reader import Report


def sums(*lengths):
    """x_k = a + … + a, with so many terms. A term and its sign take 1.75 em in TeX."""
    return [Equation(f"x_{{{k}}}", " + ".join("a" * n)) for k, n in enumerate(lengths)]


def document(*blocks):
    return Document("report", "m", "Lines", blocks)


def rows(block):
    (display,) = Layout(41).displays(block)
    return display.rows


def random_block(seed, **options):
    return Equations(sums(*random.Random(seed).choices([1, 1, 2, 3, 5, 8, 30], k=20)), **options)


@pytest.mark.parametrize("numbered", [False, True])
def test_like_equations_stand_in_columns_unless_stacked(numbered):
    items = sums(8, 8, 8, 8)
    assert [row.count("&=") for row in rows(Equations(items, numbered))] == [2, 2]
    assert len(rows(Equations(items, numbered, stacked=True))) == 4


def test_a_long_equation_does_not_change_the_layout_of_the_rest():
    block = Equations(sums(1, 1, 1, 1, 20, 1, 1, 1, 1))
    assert [row.count("=") for row in rows(block)] == [4, 1, 4]


def test_a_shared_line_has_one_number_in_each_format():
    whole = document(Equations(sums(1, 2, 18, 3, 1), numbered=True))
    expected = [
        ("(1)", "x_{0}=a,x_{1}=a+a,"),
        ("(2)", f"x_{{2}}={'+'.join('a' * 18)},"),
        ("(3)", "x_{3}=a+a+a,x_{4}=a."),
    ]
    assert markup.latex_displays(written(whole, "tex")) == expected
    assert markup.html_displays(written(whole, "html")) == expected
    assert markup.word_displays(written(whole, "docx")) == expected


def test_a_chain_lines_up_at_its_first_sign_and_defines_each_symbol():
    block = Equations([Equation("p_{16} = p_{17}", "2 a"), Equation("q", "p_{17}")], stacked=True)
    assert rows(block) == ["p_{16} &= p_{17} = 2 a,", "q &= p_{17}."]
    report = Report(written(document(block), "tex"), {"a": 3}, {})
    assert [report.value(name, 0) for name in ("p_{16}", "p_{17}", "q")] == [6, 6, 6]


def test_a_sign_within_brackets_is_no_chain():
    assert rows(Equations([Equation("P(X = 1)", "a")])) == ["P(X = 1) &= a."]


@pytest.mark.parametrize("seed", range(6))
def test_equations_of_any_lengths_read_back_in_order(seed):
    block = random_block(seed, numbered=seed % 2 == 1)
    report = Report(written(document(block), "tex"), {}, {})
    assert [tuple(sides) for _, *sides in report.equations] == block.items


def test_each_row_in_word_fills_the_grid_of_its_table():
    blocks = [random_block(seed, numbered=seed == 1) for seed in range(2)]
    body = markup.word_body(written(document(*blocks, Equations(sums(*[8] * 3))), "docx"))
    for table in body.iterfind(".//w:tbl", OFFICE):
        for row in table.iterfind("w:tr", OFFICE):
            cells = row.iterfind("w:tc", OFFICE)
            spans = [c.xpath("string(*/w:gridSpan/@w:val)", namespaces=OFFICE) or 1 for c in cells]
            assert sum(map(int, spans)) == len(table.find("w:tblGrid", OFFICE))


@needs_tex
def test_shared_lines_keep_within_the_margins(tmp_path):
    blocks = [random_block(seed, numbered=seed % 2 == 1) for seed in range(8)]
    assert faults(tmp_path, written(document(*blocks), "tex")) == []
