"""Prices with slips, the user's names, and clicks that come out of order."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from kdecop_app.features.pairs import network
from kdecop_app.features.warnings import row_warnings
from kdecop_app.output.code import python_snippet
from kdecop_app.output.report import render_report
from kdecop_app.preparation import Preparation
from kdecop_app.sharing import read_analysis_file, write_analysis_file
from kdecop_engine import InputError
from tests.app.analyses import changed, uploaded
from tests.app.pages import pictures
from tests.app.test_transforms import markets, returns, with_steps


def subjects(count=20, rows=8):
    """Three unrelated columns, each with a level of its own for each subject."""
    rng, labels = np.random.default_rng(0), np.repeat(np.arange(count), rows)
    values = rng.normal(size=(count, 3))[labels] + rng.normal(0, 0.3, (len(labels), 3))
    return pd.DataFrame(values, columns=list("abc")).assign(pid=[f"p{k}" for k in labels])


@pytest.mark.parametrize("slip", [0, -37.63])
def test_a_price_with_a_zero_or_less_still_opens_as_returns(slip, tmp_path, monkeypatch):
    frame = markets(0)[:300]
    frame.loc[100, "A"] = slip
    work = uploaded(frame)
    expected = returns(frame.drop(100), ["A", "B"])
    np.testing.assert_allclose(work.sample.values, expected, atol=1e-12)
    assert f"{slip} taken as missing in 'A'" in next(row_warnings(work, work.prepared)).text
    assert changed(work, preparation=Preparation()).sample.values.min() == slip
    monkeypatch.chdir(tmp_path)
    (tmp_path / work.table.name).write_bytes(work.table.content)
    exec(python_snippet(work).partition("fit = ")[0], names := {})
    assert names["sample"].tau == work.sample.tau


def test_a_level_that_dips_below_zero_has_no_returns():
    frame = markets(0)
    frame["A"] -= frame["A"].nsmallest(4).mean()
    with pytest.raises(InputError, match="Returns need positive values"):
        _ = changed(uploaded(frame), preparation=Preparation(transform="log_returns")).sample


def test_returns_across_the_rows_of_other_categories_get_a_warning():
    news = np.random.default_rng(1).choice(["news", "quiet"], 900)
    work = uploaded(markets(0).assign(kind=news, half=np.repeat(["early", "late"], 450)))
    for column, label, is_warned in (("kind", "news", True), ("half", "late", False)):
        kept = with_steps(work, category_column=column, categories=(label,)).prepared
        assert any("spans the rows" in text for text in kept.warnings) == is_warned


def test_a_button_keeps_a_name_that_was_typed_just_before_the_click():
    work = uploaded(markets(0))
    _, buttons = row_warnings(work, work.prepared)
    typed = with_steps(work, names={"A": "Apple"}).analysis
    clicked = buttons.moves["Use the values as they are"].change(typed)
    assert clicked.preparation == Preparation(names={"A": "Apple"})


def test_steps_and_remarks_on_reading_use_the_users_name():
    frame = markets(0)[:120].rename(columns={"A": "PX_LAST"}).astype({"PX_LAST": object})
    frame.loc[[10, 20], "PX_LAST"], frame.loc[30, "PX_LAST"] = -999, "halted"
    steps = {"ranges": {"PX_LAST": (47, None)}, "missing": {"PX_LAST": [1]}}
    work = with_steps(uploaded(frame), names={"PX_LAST": "Apple"}, **steps)
    work = changed(work, {"sections": ("explore.reading",)})
    assert "Column &#39;Apple&#39; has -999" in render_report(work, live=False)
    for seen in (work, *(read_analysis_file(write_analysis_file(work, r)) for r in (False, True))):
        assert "PX_LAST" not in render_report(seen, live=False)


def test_a_unit_is_said_once_and_is_not_that_of_a_return():
    steps = Preparation(transform="anomalies", units={"Rain (mm)": "mm"})
    assert steps.title_of("Rain (mm)") == "Rain anomaly (mm)"
    assert replace(steps, transform="log_returns").title_of("Oil (USD)") == "Oil (USD) log return"


def test_a_name_is_not_that_of_another_column_whatever_their_units():
    with pytest.raises(InputError, match="same name, 'b'"):
        _ = with_steps(uploaded(subjects()), names={"a": "b"}, units={"a": "m"}).sample


def test_the_network_has_the_users_names_and_allows_for_clusters():
    work = with_steps(uploaded(subjects()), names={"a": "Pulse"})
    figure = pictures(network.network.blocks(work))[0].json
    assert "Pulse" in figure
    assert figure.count('"dot"') == 2  # both links may be noise
    plain = with_steps(work, clusters=False)
    assert pictures(network.network.blocks(plain))[0].json.count('"dot"') < 2


def test_clusters_keep_their_name_when_shared_and_rows_without_a_label_are_counted():
    frame = subjects()
    frame.loc[[3, 50, 90], "pid"] = None
    work = with_steps(uploaded(frame), names={"pid": "Patient"})
    for seen in (work, read_analysis_file(write_analysis_file(work))):
        note = seen.prepared.cluster_note.text
        assert "'Patient' as one cluster (20 in all)" in note
        assert "no label (3 here)" in note
