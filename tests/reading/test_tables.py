"""Tables in files of their own: the same moves from each way to save one, or a named cause."""

import csv
import datetime
import random
import re
import warnings

import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

import regenerate
from regenerate import ModelError
from regenerate.reading.tables.survey import survey
from tests.support.examples import path_of, reference, standby
from tests.support.sheets import (
    PAPERS,
    SHEET,
    delimited,
    printed_rows,
    repacked,
    saved_table,
    share_strings,
    with_table,
    workbook,
)

_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_NAMES = {"α": "alpha", "β": "beta", "λ": "lambda"}


def each(rows, change):
    return [[change(cell) for cell in row] for row in rows]


def respelled(pattern, new):
    return lambda rows: delimited(each(rows, lambda cell: re.sub(pattern, new, cell)))


def listed(rows):
    return [
        [row[0], to, cell]
        for row in rows[1:]
        for to, cell in zip(rows[0][1:], row[1:], strict=True)
        if cell != "0"
    ]


def framed(rows):
    """With a title, a margin, empty rows, and notes below."""
    lines = [["Table 1. Rates, per hour; of the subsystem"], [], rows[0], [], *rows[1:], []]
    lines += [["0 stands for no transition."], ["S_1 to S_1 via S_4", "", "dQ = g(t) dt"]]
    return [["", *line] for line in lines]


def _in_rich_text(sheet):
    """As Word and Excel users type them: Greek in the Symbol font, and true subscripts."""
    for cell in (cell for row in sheet.iter_rows(min_row=2) for cell in row if cell.value):
        runs = []
        for part in filter(None, re.split(r"(_[0-9]|[αβλ])", cell.value.strip("$"))):
            if part[0] == "_":
                part = TextBlock(InlineFont(vertAlign="subscript"), part[1:])
            elif part in _NAMES:
                part = TextBlock(InlineFont(rFont="Symbol"), _NAMES[part][0])
            runs.append(part)
        cell.value = CellRichText(runs)


def _behind_a_cover(sheet):
    sheet.parent.create_sheet("Cover", 0).append(["Data of", "the plant"])
    sheet.parent.copy_worksheet(sheet).sheet_state = "hidden"


WAYS = {
    "csv": delimited,
    "xlsx": workbook,
    "tabs": lambda rows: delimited(rows, "\t"),
    "semicolons": lambda rows: delimited(rows, ";", "\r\n"),
    "stated": lambda rows: "sep=;\n" + delimited(rows, ";"),
    "old line ends": lambda rows: delimited(rows, end="\r"),
    "quoted": lambda rows: delimited(rows, quoting=csv.QUOTE_ALL).replace('","', '" , "'),
    "mark": lambda rows: delimited(rows).encode("utf-8-sig"),
    "utf-16": lambda rows: delimited(rows, "\t", "\r\n").encode("utf-16"),
    "utf-16 unmarked": lambda rows: delimited(rows).encode("utf-16-be"),
    "greek page": lambda rows: delimited(rows).encode("cp1253"),
    "chinese page": lambda rows: delimited(rows).encode("gbk"),
    "japanese page": lambda rows: delimited(rows).encode("cp932"),
    "western page": lambda rows: (
        "Übergänge – café\n" + respelled("[αβλ]", lambda m: _NAMES[m[0]])(rows)
    ).encode("cp1252"),
    "framed": lambda rows: delimited(framed(rows)),
    "framed xlsx": lambda rows: workbook(framed(rows)),
    "spaces": lambda rows: delimited(each(rows, lambda cell: f" \xa0{cell} \u200b")),
    "dashes": respelled("^0$", "-"),
    "minus signs": respelled("^0$", "−"),
    "empty cells": respelled("^0$", ""),
    "ragged": lambda rows: re.sub(",+\n", "\n", respelled("^0$", "")(rows)),
    "subscripts": respelled("_([0-9])", lambda m: m[1].translate(_LOWERED)),
    "lost subscripts": respelled("_([0-9])", r"\1"),
    "braces": respelled("_([0-9])", r"_{\1}"),
    "latex": respelled("(.*)([αβλ])(.*)", lambda m: f"${m[1]}\\{_NAMES[m[2]]}{m[3]}$"),
    "italic": respelled("[αβλ]", lambda m: {"α": "𝛼", "β": "𝛽", "λ": "𝜆"}[m[0]]),
    "small states": respelled("^S_", "s"),
    "no corner": lambda rows: delimited([rows[0][1:], *rows[1:]], "\t"),
    "rows reversed": lambda rows: delimited([rows[0], *rows[:0:-1]]),
    "names last": lambda rows: delimited([row[::-1] for row in rows]),
    "header again": lambda rows: delimited([*rows[:4], rows[0], *rows[4:]]),
    "numbered": lambda rows: delimited([[k or "No.", *row] for k, row in enumerate(rows)]),
    "remarks": lambda rows: delimited([[*rows[0], "Remarks"], *([*r, "ok"] for r in rows[1:])]),
    "rich text": lambda rows: workbook(rows, _in_rich_text),
    "shared rich text": lambda rows: repacked(workbook(rows, _in_rich_text), share_strings),
    "second sheet": lambda rows: workbook(rows, _behind_a_cover),
    "list": lambda rows: delimited([["from", "to", "rate"], *listed(rows)]),
    "bare list": lambda rows: delimited(listed(rows)),
    "list xlsx": lambda rows: workbook(
        [["Moves"], ["Rate (per hour)", "TO STATE", "From state"], *(r[::-1] for r in listed(rows))]
    ),
}


@pytest.mark.filterwarnings("ignore:.*code page")
@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("name", PAPERS)
def test_a_papers_table_has_the_moves_of_its_model(name, way, tmp_path):
    contents = WAYS[way](printed_rows(name))
    path = saved_table(tmp_path, contents, "t.xlsx" if contents[:2] == b"PK" else "t.csv")
    model = regenerate.load(path_of(name))
    assert regenerate.load(with_table(name, path)).moves == model.moves
    found = survey(path)
    assert set(found.clocks) == set(model.clocks)
    assert set(found.parameters) == {s.name for m in model.moves for s in m.weight.free_symbols}


@pytest.mark.parametrize("way", ["csv", "xlsx"])
@pytest.mark.parametrize("name", PAPERS)
def test_a_papers_table_gives_the_reference_values(name, way, tmp_path):
    path = saved_table(tmp_path, WAYS[way](printed_rows(name)), f"t.{way}")
    values = regenerate.evaluate(with_table(name, path))
    assert values == pytest.approx(reference(name), rel=1e-9)


def unit(path, states=("on", "no")):
    rates = {"states": dict(zip(states, ["up", "failed"], strict=True)), "transitions": str(path)}
    values = regenerate.evaluate(rates)
    return 1 / values["mtsf"], 1 / values["mtsf"] / (1 / values["availability"] - 1)


@pytest.mark.parametrize(
    ("contents", "rates"),
    [
        (";on;no\non;0;0,0012\nno;1,250;0", (0.0012, 1.25)),
        (";on;no\non;0;1,200\nno;1,250;0", (1.2, 1.25)),
        (',on,no\non,0,"0,5"\nno,"1,250",0', (0.5, 1.25)),
        (",on,no\non,0.0,.0001186\nno,1E-3,0", (0.0001186, 0.001)),
        (",on,no\non,,1.2×10^-3\nno,1.2 x 10⁻²,", (0.0012, 0.012)),
        ("from;to;rate\non;no;1,2·10^(−3)\nno;on;1/8", (0.0012, 0.125)),
        ("from,to,rate,count\non,no,2,17\nno,on,3,12", (2, 3)),
        ("on,no,2\nno,on,3", (2, 3)),
        ('Present state,Next state,Rate\non,no,"1 +\n1"\nno,on,3', (2, 3)),
        ("| | on | no |\n|---|---|---|\n| on | 0 | 2 |\n| no | 3 | 0 |", (2, 3)),
        (workbook([["", "on", "no"], ["on", "0", 0.1 + 0.2], ["no", "0,5", "0"]]), (0.3, 0.5)),
    ],
)
def test_numbers_as_they_are_typed(contents, rates, tmp_path):
    assert unit(saved_table(tmp_path, contents)) == pytest.approx(rates, rel=1e-12)


def test_states_may_be_numbers(tmp_path):
    path = saved_table(tmp_path, "i\\j,0,1\n0,0,1\n1,3,0")
    assert unit(path, ("0", "1")) == pytest.approx((1, 3))


def _book(value, change=lambda sheet: None):
    return workbook([["", "on", "no"], ["on", "0", value], ["no", 2, "0"]], change)


def test_a_raised_exponent_in_a_workbook_is_a_power(tmp_path):
    power = CellRichText("1.2×10", TextBlock(InlineFont(vertAlign="superscript"), "−3"))
    assert unit(saved_table(tmp_path, _book(power)))[0] == pytest.approx(0.0012)


def test_a_formula_gives_its_stored_value(tmp_path):
    def store(parts):
        parts[SHEET] = re.sub("</f><v ?(/>|></v>)", "</f><v>0.125</v>", parts[SHEET])

    assert unit(saved_table(tmp_path, repacked(_book("=1/8"), store)))[0] == 0.125


def test_a_whole_cell_in_the_symbol_font_is_greek(tmp_path):
    book = _book("2l", lambda sheet: setattr(sheet["C2"], "font", Font(name="Symbol")))
    assert list(survey(saved_table(tmp_path, book)).parameters) == ["lambda"]


def test_a_sheet_can_be_named(tmp_path):
    def copy(sheet):
        sheet.parent.copy_worksheet(sheet)["C2"] = 5

    path = saved_table(tmp_path, _book(1, copy), "b.xlsx")
    with pytest.raises(ModelError, match=r"both hold a table; name one, as in `b\.xlsx#Sheet`"):
        unit(path)
    assert unit(f"{path}#sheet copy")[0] == 5


def test_a_merged_state_stands_for_each_of_its_rows(tmp_path):
    rows = [["from", "to", "rate"], ["on", "on", 7], ["", "no", 1], ["no", "on", 2]]
    book = workbook(rows, lambda sheet: sheet.merge_cells("A2:A3"))
    assert unit(saved_table(tmp_path, book)) == pytest.approx((1, 2))


@pytest.mark.parametrize(
    ("contents", "cause"),
    [
        (",on,no\non,0,0,5\nno,1,0", ":2: `5`, in the row `on`, is under no state; write decimals"),
        ("from,to,rate\non,no,0,5\nno,on,1", ":2: `5` stands after the rate `0`"),
        ("from,to,rate,unit\non,no,1,5\nno,on,1,h", ":2: `5` stands after the rate `1`"),
        ("\ton\tno\non\t0\t1,250\nno\t1\t0", "`1,250` may mark decimals or thousands"),
        (";on;no\non;0;1.250\nno;0,5;0", "`1.250` may mark decimals or thousands"),
        (",on,no\non,0,3?\nno,1,0", "if it was a Greek letter"),
        (",on,no\non,0,n/a\nno,1,0", "is no rate"),
        (",on,no\non,−1,1\nno,3,-2", ":3: a negative diagonal makes this a generator"),
        (",on,no\non,0,1\nno,1", ":3: the row `no` is shorter than the header"),
        (",on,no\non,0,1\nno,1,0\non,0,2", ":4: the row `on` is given twice"),
        (",on,no,no\non,0,1,1\nno,1,0,0", ":1: the column `no` is given twice"),
        (",on,no,x\non,0,1,0\nno,1,0,0", "the column `x` has no row"),
        ("to\\from,on,no\non,0,1\nno,2,0", "transpose"),
        ("S_j \\ S_i,on,no\non,0,1\nno,2,0", "transpose"),
        ("from,to,rate\non,no,1\nno,on,1\non,no,2", ":4: on -> no: this move is given twice"),
        ("from,to,rate\non,no,1\nno,on", ":3: this row has no `rate`"),
        ("from,to,rate\non,no,1\nno,onn,1", ":3: unknown state `onn`; did you mean `on`?"),
        ("from,to,rate\non,on,1", "the state `no` is not in"),
        ('from,to,rate,note\non,no,1,"a\nno,on,1,b', ":2: a quotation mark is not closed"),
        ("", "found no table"),
        ("from,to\non,no\nno,on\non,on", "a list has the header from, to, rate"),
        (b"\xd0\xcf\x11\xe0", "save this as XLSX"),
        (_book(1)[:900], "not a whole XLSX"),
        (_book(datetime.date(2020, 1, 2)), ":2: cell C2: on -> no: the cell holds a date"),
        (_book("=1/2"), "formula has no stored value"),
        (_book("2\na"), "has several lines"),
        (',on,no\non,0,"2\na"\nno,1,0', ":2: on -> no: the cell has several lines"),
        (_book(0.5, lambda sheet: setattr(sheet["C2"], "font", Font(strike=True))), "struck out"),
        (_book("#REF!"), "shows the error #REF!"),
        (_book(1, lambda sheet: sheet.merge_cells("B3:C3")), "B3:C3 are merged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "book",
)
def test_what_is_ambiguous_or_broken_is_refused_with_its_cause(contents, cause, tmp_path):
    with pytest.raises(ModelError) as refusal:
        unit(saved_table(tmp_path, contents))
    assert cause in str(refusal.value)


@pytest.mark.parametrize("contents", ["S1,S2,λ†,", "S1,S2,λ,yes", r"S1,S2,$\lambda^{\dagger}$,"])
def test_a_restart_can_be_marked(contents, tmp_path):
    text = f"from,to,rate,restart\nS0,S1,λ\nS1,S0,g(t)\n{contents}\nS2,S1,g(t)"
    model = regenerate.load(standby(transitions=str(saved_table(tmp_path, text))))
    assert [(m.source, m.target) for m in model.moves if m.restart] == [(1, 2)]


@pytest.mark.parametrize("cell", ["θe^(-θt)", r"$\theta e^{-\theta t}$", "a exp(-a*t)", "μ(x)"])
def test_a_function_of_time_is_not_taken_for_new_parameters(cell, tmp_path):
    with pytest.raises(ModelError, match=r"such as `g\(t\)`"):
        survey(saved_table(tmp_path, f",on,no\non,0,1\nno,{cell},0"))


def test_results_replace_results_but_never_a_table(tmp_path):
    path = saved_table(tmp_path, text := delimited(printed_rows(PAPERS[1])))
    model, over = with_table(PAPERS[1], path), {"lambda": [1, 2], "eta": [1, 2]}
    for _ in range(2):
        regenerate.sweep(model, over, "mtsf", csv=tmp_path / "results.csv")
    with pytest.raises(regenerate.RegenerateError, match="holds a transition table"):
        regenerate.sweep(model, over, csv=path)
    assert path.read_text("utf-8") == text


def test_a_changed_model_does_not_need_the_file_again(tmp_path):
    path = saved_table(tmp_path, delimited(printed_rows(PAPERS[1])))
    model = regenerate.load(with_table(PAPERS[1], path))
    path.unlink()
    swept = regenerate.sweep(model, {"lambda": [0.00336, 1]}, "mtsf")
    assert swept.measures["mtsf"][0] == pytest.approx(reference(PAPERS[1])["mtsf"])


@pytest.mark.parametrize("seed", range(4))
def test_a_damaged_file_is_read_or_refused_and_never_crashes(seed, tmp_path):
    rng, rows, refused = random.Random(seed), printed_rows(PAPERS[1]), 0
    pieces = [*',;\t"\n$\\{}_^()-0.λ×†%', "\0", "S_1", "from", "10", r"\frac", "(t)", "²"]
    for _ in range(60):
        text = rng.choice([delimited(rows), WAYS["list"](rows), WAYS["framed"](rows)])
        for _ in range(rng.randint(1, 4)):
            k = rng.randrange(len(text))
            text = text[:k] + rng.choice(pieces) + text[k + rng.choice([0, 1, 1, 30]) :]
        path = saved_table(tmp_path, text)
        for read in (survey, lambda path: regenerate.load(with_table(PAPERS[1], path))):
            try:
                with warnings.catch_warnings(action="ignore"):
                    read(path)
            except ModelError:
                refused += 1
    assert 60 < refused < 120
