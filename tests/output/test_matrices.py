"""Matrices and determinants are set whole, alike in each format, and can be read back."""

import re

import pytest

from regenerate.output.document import Document, Equation, Equations
from regenerate.output.formats.choice import written
from regenerate.output.tex.layout import Layout
from regenerate.output.tex.widths import math_width
from tests.output.test_formats import both
from tests.support import markup
from tests.support.tex import faults, needs_tex
from tests.support.tex_reader import Report


def matrix(kind, *rows):
    body = r" \\ ".join(" & ".join(row) for row in rows)
    return rf"{{\begin{{{kind}matrix}}{body}\end{{{kind}matrix}}}}"


SQUARE = ["1", "-p_{33.10,12}"], ["-a", "1 - b"]
SYSTEM = Equation(f"{matrix('p', *SQUARE)} {matrix('p', 'x', 'y')}", matrix("p", "4", "2"))
DETERMINANT = Equation("D", matrix("v", *SQUARE))


def document(*items):
    return Document("report", "m", "Matrices", [Equations(items, numbered=True)])


@pytest.mark.parametrize(
    ("tex", "meant"),
    [
        (matrix("p", "ab", "cd") + matrix("p", "x", "y"), "(matrix{a¦b‖c¦d})(matrix{x‖y})"),
        (DETERMINANT.right, "|matrix{1¦-p_{33.10,12}‖-a¦1-b}|"),
        (r"\det(\mathbf{I} - P) + \sum_{j} U_{j}", "det(I-P)+∑_{j}U_{j}"),
    ],
)
def test_a_matrix_keeps_its_structure(tex, meant):
    assert [markup.from_latex(tex), *both(tex)] == [meant] * 3


def test_each_format_numbers_a_matrix_once():
    whole = document(SYSTEM, DETERMINANT)
    expected = [
        ("(1)", "(matrix{1¦-p_{33.10,12}‖-a¦1-b})(matrix{x‖y})=(matrix{4‖2}),"),
        ("(2)", "D=|matrix{1¦-p_{33.10,12}‖-a¦1-b}|."),
    ]
    assert markup.latex_displays(written(whole, "tex")) == expected
    assert markup.html_displays(written(whole, "html")) == expected
    assert markup.word_displays(written(whole, "docx")) == expected


@pytest.mark.parametrize("numbered", [False, True])
@pytest.mark.parametrize("width", [8, 100])
def test_a_matrix_has_one_line_to_itself(numbered, width):
    block = Equations([Equation("a", "1"), SYSTEM, DETERMINANT, Equation("b", "2")], numbered)
    assert sum(len(display.rows) for display in Layout(width).displays(block)) == 4


def test_the_reader_works_out_determinants_and_systems():
    tex = written(document(SYSTEM, DETERMINANT, Equation("a = b", "2")), "tex")
    report = Report(tex, {"p_{33.10,12}": 3, "x": "-10", "y": "-2"}, {})
    assert [left for _, left, _ in report.equations] == ["D", "a", "b"]
    assert float(report.value("D", 0)) == -7
    ((part, left, right),) = report.systems
    assert list(report.value(left, part)) == [-4, 22]
    assert list(report.value(right, part)) == [4, 2]


@needs_tex
@pytest.mark.parametrize("kind", "pv")
@pytest.mark.parametrize("size", [2, 10])
def test_the_width_of_a_matrix_is_a_little_over_that_in_tex(kind, size, tmp_path):
    span = range(size)
    tex = matrix(kind, *([f"-p_{{{i}{j}}}" if (i + j) % 3 else "0" for j in span] for i in span))
    probe = rf"\setbox0\hbox{{${tex}$}}\typeout{{WIDTH \the\wd0}}."
    page = rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{probe}"
    assert faults(tmp_path, page + r"\end{document}") == []
    em = float(re.search(r"WIDTH ([\d.]+)", (tmp_path / "main.log").read_text())[1]) / 10
    assert em <= math_width(tex) <= 1.2 * em
