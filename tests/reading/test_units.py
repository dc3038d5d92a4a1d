"""Units of time in values, cells, headings and titles. A year is 8,760 hours and a month 730."""

import re

import pytest

import regenerate
from regenerate import ModelError
from tests.support.sheets import heard, rates, saved_table


def unit(failure="lambda", repair="1", time_unit="hour", **parameters):
    return {
        "time_unit": time_unit,
        "parameters": parameters,
        "states": {"S0": "up", "S1": "failed"},
        "transitions": {"S0": {"S1": failure}, "S1": {"S0": repair}},
    }


@pytest.mark.parametrize(
    ("value", "hours"),
    [
        ("2/year", 4380),
        ("0.5 per week", 336),
        ("5000 FIT", 200_000),
        ("1 per month", 730),
        ("4 failures per million hours", 250_000),
        ("2 per 1,000 h", 500),
        ("3 yr^-1", 2920),
        ("3 day⁻¹", 8),
        ("1/(30 min)", 0.5),
        ("1/(2 days + 2 h)", 50),
        ("2×10^-3 /h", 500),
        ("2 (per year)", 4380),
        ("1/year + 1/year", 4380),
    ],
)
@pytest.mark.parametrize(
    ("time_unit", "length"), [("hour", 1), ("Days", 24), ("8 hours", 8), ("1000 h", 1000)]
)
def test_a_value_is_converted_to_the_models_unit(value, hours, time_unit, length):
    for model in unit(value, time_unit=time_unit), unit("a", time_unit=time_unit, a=value):
        assert regenerate.evaluate(model)["mtsf"] == pytest.approx(hours / length, rel=1e-12)


def test_a_declared_parameter_wins_over_a_unit():
    assert regenerate.evaluate(unit("2/year", year=100))["mtsf"] == 50


def test_units_in_a_law_a_formula_and_a_sweep():
    model = unit("a", "g(t)", a="2/year") | {
        "clocks": {"g": "uniform(30 min, 1.5 days)"},
        "measures": {"T": {"formula": "mtsf/year"}},
    }
    values = regenerate.evaluate(model)
    assert values["availability"] == pytest.approx(4380 / (4380 + 18.25))
    assert values["T"] == 0.5
    swept = regenerate.sweep(model, {"a": "1/year, 1/day"}, "mtsf")
    assert list(swept.measures["mtsf"]) == pytest.approx([8760, 24])


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        (unit("2/year", time_unit=""), "add a line such as `time_unit: year`"),
        (unit("2/year", time_unit="cycle"), "years cannot be converted to `cycle`"),
        (unit("8 hours"), "must be a rate, but its units make it a time"),
        (unit("a", a="8 hours"), "must be a rate"),
        (unit("1/a", a="2 per day"), "must be a rate"),
        (unit("2/year + 3 days"), "different units"),
        (unit("1", "g(t)") | {"clocks": {"g": "uniform(1, 3 days)"}}, "its own unit"),
        (unit("1/8 hours"), "can be read in two ways"),
        (unit("2 per fortnight"), "after `per`, give a unit of time"),
        (unit("1", "g(t)") | {"clocks": {"g": "exponential(8 h)"}}, "its rate must be a rate"),
    ],
)
def test_a_unit_that_cannot_be_meant_is_refused(model, cause):
    with pytest.raises(ModelError, match=re.escape(cause)):
        regenerate.load(model)


def test_the_key_unit_is_a_label_and_its_mend_works():
    model, said = heard(unit("a", a={"value": 2, "unit": "per year"}))
    assert regenerate.evaluate(model)["mtsf"] == 0.5
    mend = re.search("write `value: (.*?)`", said)[1]
    model, said = heard(unit("a", a={"value": mend, "unit": "per year"}))
    assert (regenerate.evaluate(model)["mtsf"], said) == (4380, "")
    assert heard(unit("a", a={"value": 2, "unit": "1/h"}))[1] == ""


@pytest.mark.parametrize(
    ("model", "warning"),
    [
        (unit("a/8760", a="2/year"), "the cell's 8760 may do so again"),
        (unit("1/(10 h)", h=2), "`h` is read as the parameter"),
        (
            unit("a", a={"value": 2, "about": "failures per year"}),
            "write `per year` after the value",
        ),
        (unit("a/8760", a={"value": 2, "about": "failures per year"}), ""),
        (unit("a^(1)", a=2), "a raised 1 is read as a power"),
    ],
)
def test_what_may_be_meant_otherwise_is_warned_of(model, warning):
    said = heard(model)[1]
    assert warning in said
    assert bool(said) == bool(warning)


@pytest.mark.parametrize("law", ["exponential(876)", "exponential(876/year)"])
def test_a_law_with_no_unit_under_a_heading_with_one_is_warned_of(law, tmp_path):
    text = "from,to,rate (per year)\nS0,S1,2\nS1,S0,g(t)"
    said = rates(tmp_path, text, time_unit="hour", clocks={"g": law})[1]
    assert ("does not reach the law of `g`" in said) == ("year" not in law)


def test_a_bare_number_in_place_of_a_value_with_a_unit_is_warned_of():
    with pytest.warns(UserWarning, match="`3` has no unit"):
        regenerate.load(unit("a", a="2/year"), {"a": 3})


def test_the_report_shows_a_value_as_given_and_as_used(tmp_path):
    regenerate.build(unit("a", "1/b", a="1 per day", b="30 min"), tmp_path)
    text = next(tmp_path.rglob("report.tex")).read_text("utf-8")
    assert re.search(r"1 per day & \$?0\.04166666", text)
    assert re.search(r"30 min & \$?0\.5\$? hours", text)


@pytest.mark.parametrize(
    ("heading", "factor", "warning"),
    [
        ("rate (x10^-6 per hour)", 1e-6, ""),
        ("Rate [10⁻³/h]", 1e-3, ""),
        ("rate (FIT)", 1e-9, ""),
        ("FIT", 1e-9, ""),
        ("Failure rate per 10^6 hours", 1e-6, ""),
        ("rate_per_year", 1 / 8760, ""),
        ("Rate/yr", 1 / 8760, ""),
        ("Rate / day⁻¹", 1 / 24, ""),
        ("Annual rate", 1 / 8760, ""),
        ("Rate (% per 1000 h)", 1e-5, ""),
        ("rate (E-4)", 1e-4, ""),
        ("Rate (per unit time)", 1, ""),
        ("Rate (λ)", 1, ""),
        ("Rate (per 106 hours)", 1e-6, "lost a superscript"),
        ("Rate (per 1000 operating hours)", 1e-3, ""),
        ("Rate (ppm/h)", 1e-6, ""),
        ("Rate p.a.", 1 / 8760, ""),
        ("RatePerYear", 1 / 8760, ""),
        ("λ (1/day)", 1 / 24, ""),
        ("Rate (pro Jahr)", 1, "`pro`, in `Rate (pro Jahr)`, is not understood"),
        ("Rate (thousandths per hour)", 1, "`thousandths`"),
        ("Rate (2019 data)", 1, "not understood"),
        ("Rate × 10^6 (per hour)", 1e-6, "two readings"),
        ("rate (years)", 1 / 8760, "is read as per year"),
        ("rate (per 1000 km)", 1, "not understood"),
        ("rate (per hour or per year)", 1, "not understood"),
    ],
)
def test_a_heading_converts_its_column(heading, factor, warning, tmp_path):
    found, said = rates(tmp_path, f"from;to;{heading}\nS0;S1;2\nS1;S0;5", time_unit="hour")
    assert found == pytest.approx({"S0 S1": 2 * factor, "S1 S0": 5 * factor})
    assert warning in said
    assert bool(said) == bool(warning)


@pytest.mark.parametrize(
    ("contents", "warning"),
    [
        ("from,to,rate,unit\nS0,S1,2,per year\nS1,S0,3,1/day", ""),
        ("from,to,value,unit\nS0,S1,2,/yr\nS1,S0,8,h", ""),
        ("from,to,rate,unit\nS0,S1,2,/yr\nS1,S0,8,hours", "`8 hours` is read as a mean time"),
        ("from,to,rate,unit\nS0,S1,2,/yr\nS1,S0,0.125,", "`0.125` has no unit"),
        ("from,to,value,unit\nS0,S1,4380,h\nS1,S0,8,h", "is read as a mean time"),
        ("from,to,value,per\nS0,S1,2,year\nS1,S0,3,day", "is read as per year"),
        ("from,to,intensity,value\nS0,S1,1/4380,7\nS1,S0,1/8,7", "not read: column 4"),
        ("from,to,value,type\nS0,S1,4380,MTBF\nS1,S0,0.125,rate", ""),
        ("from,to,value,type,unit\nS0,S1,6,MTTF,months\nS1,S0,480,MTTR,min", ""),
        ("from,to,MTBF (years),MTTR (h)\nS0,S1,0.5,\nS1,S0,-,8", ""),
        ("from,to,MTBF/MTTR\nS0,S1,4380\nS1,S0,8", ""),
        ("from,to,Mean time / h\nS0,S1,4380\nS1,S0,8", ""),
        ("from,to,Failure rate (/yr),Repair rate (/day)\nS0,S1,2,\nS1,S0,,3", ""),
        ("from,to,rate\n,,per year\nS0,S1,2\nS1,S0,1095", ""),
        ("from,to,rate (per year)\nS0,S1,2\nS1,S0,3 per day", ""),
        ("from,to,rate,MTBF\nS0,S1,1/4380,4380\nS1,S0,0.125,8", "not read: `4380` in line 2"),
        ("Table 1. Rates (per year)\n,S0,S1\nS0,0,2\nS1,1095,0", "read as rates, per year, from"),
        (",S0,S1\nS0,0,2\nS1,1095,0\nNote: all rates are per year.", "read as rates, per year"),
        ("Mean times in hours\n,S0,S1\nS0,0,4380\nS1,8,0", "read as mean times, hours"),
        ("Rate per year,To,\nFrom,S0,S1\nS0,0,2\nS1,1095,0", "read as rates, per year"),
        ("halve these in winter,S0,S1\nS0,0,1/4380\nS1,1/8,0", "not read: the text `halve"),
        ("from,to,value,type\nS0,S1,2,Failure rate per year\nS1,S0,8,repair time", ""),
        ("from,to,value,type\nS0,S1,4380,MTBF\nS1,S0,1/8,mending", "not read: `mending`"),
        ("from,to,Failure rate (f/yr),Repair time (h)\nS0,S1,2,\nS1,S0,,8", ""),
        ("from,to,rate (per year)\nS0,S1,2\nfrom,to,rate (per day)\nS1,S0,3", ""),
        ("from,to,rate\nfrom,to,per year\nS0,S1,2\nS1,S0,1095", ""),
        ("from,to,rate (% per year)\nS0,S1,200%\nS1,S0,109500", ""),
        ("Time unit: years\n,S0,S1\nS0,0,2\nS1,1095,0", "read as rates, per year"),
        ("Rates (×10⁻¹ per year)\nfrom,to,rate (×10⁻¹)\nS0,S1,20\nS1,S0,10950", "read as rates"),
        ("Table 1. Costs (per year)\n,S0,S1\nS0,0,1/4380\nS1,1/8,0", "no cell is converted"),
        ("λij (pro Jahr),S0,S1\nS0,0,1/4380\nS1,1/8,0", "not read: the text `λij (pro Jahr)`"),
        ("From\\To (per year),S0,S1\nS0,0,2\nS1,1095,0", "read as rates, per year"),
        ("MTBF (h),S0,S1\nS0,0,4380\nS1,8,0", "read as mean times"),
        (",S0,S1,Unit\nS0,0,2,per year\nS1,3,0,per day", ""),
        ("Annual repairs\n,S0,S1\nS0,0,1/4380\nS1,1/8,0", "no cell is converted by it"),
        ("Failure rates (per year)\n,S0,S1\nS0,0,1/4380\nS1,1/8,0", "no cell is converted by it"),
        ("Data for the MTTF (hours)\n,S0,S1\nS0,0,1/4380\nS1,1/8,0", "not read: line 1"),
        ("Rates over 5 years\n,S0,S1\nS0,0,1/4380\nS1,1/8,0", "not read: line 1"),
    ],
)
def test_each_way_to_say_twice_a_year_and_eight_hours(contents, warning, tmp_path):
    found, said = rates(tmp_path, contents, time_unit="hour")
    assert found == pytest.approx({"S0 S1": 1 / 4380, "S1 S0": 1 / 8})
    assert warning in said
    assert bool(said) == bool(warning)


def test_a_model_with_no_unit_takes_its_tables(tmp_path):
    path = saved_table(tmp_path, "from,to,rate (per year)\nS0,S1,2\nS1,S0,100")
    model = regenerate.load(unit(time_unit="") | {"transitions": str(path)})
    assert (model.time_unit, regenerate.evaluate(model)["mtsf"]) == ("year", 0.5)


def test_a_heading_may_be_in_the_models_own_unit(tmp_path):
    text = "from,to,rate (per 1000 cycles)\nS0,S1,2\nS1,S0,5"
    assert rates(tmp_path, text, time_unit="cycle") == ({"S0 S1": 0.002, "S1 S0": 0.005}, "")


def test_a_parameter_with_its_own_unit_is_not_converted_twice(tmp_path):
    text = "from,to,rate (per year)\nS0,S1,a\nS1,S0,b"
    found, said = rates(tmp_path, text, time_unit="hour", parameters={"a": "2/year", "b": 1095})
    assert found == pytest.approx({"S0 S1": 1 / 4380, "S1 S0": 1 / 8})
    assert re.findall("`(.)` is converted", said) == ["b"]


@pytest.mark.parametrize(
    ("contents", "cause"),
    [
        ("from,to,Time (h)\nS0,S1,9\nS1,S0,8", r"not even `Time \(h\)`; write `rate`, or `mean"),
        ("from,to,MTBF,MTTR\nS0,S1,100,8\nS1,S0,,8", "fills both `MTBF` and `MTTR`"),
        ("from,to,probability,mean time\nS0,S1,1,8\nS1,S0,1,8", "only if the time is exponential"),
        ("from,to,mean time,law\nS0,S1,9,exp\nS1,S0,8,Weibull", ":3: a mean time gives a rate"),
    ],
)
def test_a_mean_time_that_gives_no_rate_is_refused(contents, cause, tmp_path):
    with pytest.raises(ModelError, match=cause):
        rates(tmp_path, contents)


def yearly(folder, value):
    path = saved_table(folder, "from,to,rate (per year)\nS0,S1,a\nS1,S0,876")
    return unit(a=value) | {"transitions": str(path)}


def test_a_parameter_with_a_unit_keeps_its_meaning_in_studies_under_a_heading(tmp_path):
    for model in yearly(tmp_path, "2/year"), regenerate.load(yearly(tmp_path, 2), {"a": "2/year"}):
        swept = regenerate.sweep(model, {"a": "1, 2 per year"}, "mtsf")
        assert list(swept.measures["mtsf"]) == pytest.approx([8760, 4380])
    with pytest.warns(UserWarning, match="taken in the model's: hour"):
        assert (
            regenerate.evaluate(regenerate.load(yearly(tmp_path, "2/yr"), {"a": 4}))["mtsf"] == 0.25
        )


@pytest.mark.filterwarnings("ignore:.*converted from the table's unit")
def test_a_parameter_with_no_unit_is_varied_in_its_tables(tmp_path):
    model = yearly(tmp_path, 2)
    swept = regenerate.sweep(model, {"a": "1, 2"}, "mtsf")
    assert list(swept.measures["mtsf"]) == pytest.approx([8760, 4380])
    regenerate.sweep(model | {"time_unit": "2 years"}, {"a": "1, 2"}, plot=tmp_path / "plot.tex")
    assert "(per year)" in (tmp_path / "plot.tex").read_text("utf-8")
    with pytest.raises(ModelError, match="give its values with no unit"):
        regenerate.sweep(model, {"a": "1, 2 per year"})


@pytest.mark.parametrize("axis", [{"over": {"a": "1, 2 per year"}}, {"time": "0, 1 year"}])
def test_values_with_a_unit_cannot_serve_models_in_different_units(axis):
    models = {name: unit("a", time_unit=name, a="2/year") for name in ("hour", "year")}
    with pytest.raises(regenerate.RegenerateError, match="the same `time_unit`"):
        regenerate.compare(models, **axis)


def test_a_rate_cannot_be_varied_over_times():
    with pytest.raises(ModelError, match="`a` is a rate"):
        regenerate.sweep(unit("a", a=1), {"a": "1, 2 years"})


def test_a_power_of_ten_after_the_last_value_is_warned_of():
    with pytest.warns(UserWarning, match="applies to that value alone"):
        regenerate.sweep(unit("a", a=1), {"a": "1, 2, 3 x 10^-4"})
