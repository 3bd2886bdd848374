"""Numbers that are typed into the dashboard's fields."""

from pathlib import Path

import pytest

import kdecop_app
from kdecop_app.features.risk.options import RiskOptions
from kdecop_app.tables.values.typed import typed_number
from kdecop_engine import InputError
from tests.app.analyses import changed, result_of
from tests.app.pages import click, page, said, work_in
from tests.engine.hard_cases import normal


@pytest.mark.parametrize(
    ("texts", "value"),
    [
        (("1000,5", "1.000,5", "1,000.5", "1 000,5", "1'000.5", " 1000.5 "), 1000.5),
        (("1 000", "1\u202f000", "1e3", "1E+3", "1.000e3"), 1000),
        (("−2,5", "-2.5", "–2,50"), -2.5),
        (("0,125", ",125", "0.125"), 0.125),
        (("2.125",), 2.125),
        (("1,000,000", "1.000.000"), 1e6),
    ],
)
def test_a_number_is_read_with_either_decimal_mark(texts, value):
    assert {typed_number(text) for text in texts} == {value}


@pytest.mark.parametrize(
    ("texts", "limits", "reason"),
    [
        (("1,500", "1.500"), {}, "Type 1500 or 1.5"),
        (("-2,125",), {}, "Type -2125 or -2.125"),
        (("ten", "1,2,3", "10 20", "5%", "5 m", "3k", "<5", "inf", "nan", "1e999"), {}, "not a"),
        (("101", "-1", "100,001"), {"low": 0, "high": 100}, "from 0 to 100"),
        (("1,5", "1.5"), {"whole": True}, "whole number"),
    ],
)
def test_what_may_be_misread_is_refused(texts, limits, reason):
    for text in texts:
        with pytest.raises(InputError, match=reason):
            typed_number(text, **limits)


def test_a_field_s_limits_can_leave_one_reading():
    assert typed_number("99,875", high=100) == 99.875
    assert typed_number("10,000", whole=True) == typed_number("10.000", whole=True) == 10_000


def test_a_field_writes_back_what_it_took_and_keeps_its_value_otherwise():
    def enter(label, text):
        next(field for field in app.text_input if field.label == label).set_value(text).run()
        return next(field.value for field in app.text_input if field.label == label)

    work = changed(result_of(normal(0.5, 60)), {"risk.copula": "gaussian"})
    app = page("risk", work, folds=())
    assert enter("First threshold", "1,25") == "1.25"
    assert enter("First threshold", "1,500") == "1,500"
    assert "Type 1500 or 1.5. The page still uses 1.25." in said(app)
    assert work_in(app).options(RiskOptions).x == 1.25
    assert enter("First threshold", "1.125") == "1.125"
    assert "still uses" not in said(app)
    assert "read as a decimal point" in said(app)

    app = page("risk", changed(work, {"risk.question": "simulate"}), folds=())
    enter("Rows", "2,5")
    assert "No file was made" in said(click(app, "Download simulated rows"))


def test_no_field_is_a_browser_s_own_number_field():
    app = Path(kdecop_app.__file__).parent
    for file in [*app.rglob("*.py"), *app.parent.glob("pages/*"), *app.parent.glob("assets/web/*")]:
        text = file.read_text(encoding="utf-8") if file.suffix in (".py", ".js", ".html") else ""
        assert "number_input" not in text, file
        assert 'type="number"' not in text, file
