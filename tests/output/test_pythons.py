"""The output is the same on every Python, though `sum` rounds floats otherwise from 3.12."""

import builtins
import sys
from fractions import Fraction

import pytest

import regenerate
from regenerate.output.tex.widths import text_width
from tests.support.examples import ROOT, path_of


def test_a_width_is_rounded_once():
    text = "repairs of the electrical kind, with 3 Men"
    for end in range(len(text)):
        assert text_width(text[:end]) == float(sum(Fraction(text_width(c)) for c in text[:end]))


@pytest.mark.slow
def test_no_output_rests_on_a_sum_of_floats(tmp_path, monkeypatch):
    real, places = sum, set()

    def watched(terms, start=0):
        terms, caller = list(terms), sys._getframe(1)
        is_rounded = len([term for term in (start, *terms) if type(term) is float and term]) > 2
        if is_rounded and caller.f_globals["__name__"].startswith("regenerate."):
            places.add((caller.f_globals["__name__"], caller.f_lineno))
        return real(terms, start)

    monkeypatch.setattr(builtins, "sum", watched)
    regenerate.build(path_of("cable-three-units"), tmp_path, format="tex,html,docx")
    claims = ROOT / "derivations" / "cable-three-units.claims.yaml"
    regenerate.check(claims, out=tmp_path, format="tex,md,html,docx")
    assert places == set()
