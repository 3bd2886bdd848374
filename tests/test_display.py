"""Results print briefly, and show in a notebook with users' text escaped."""

import copy
import pickle
import warnings
from functools import cache
from html import escape
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import kdecop_engine as k
from kdecop_app.preparation import prepare
from kdecop_app.sharing import read_analysis_file, write_analysis_file
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import read_table
from kdecop_engine.copulas.families import FAMILIES
from kdecop_engine.copulas.mixture import Patched
from kdecop_engine.text.display import QUICK_ROWS
from tests.public import CLASSES

TAG = "<img src=x onerror=alert(1)>"
GUMBEL = k.reference_copula("gumbel", 0.5)


def results_of(x, y, label):
    """One of each result, from columns and groups with these names."""
    kind = np.arange(240) % 3
    rows = GUMBEL.rvs(240, rng=0) + np.outer(kind, [0.7, -0.7])
    frame = pd.DataFrame(rows, pd.date_range("2001-01-01", periods=240, freq="MS"), [x, y])
    labels = pd.DataFrame({label: [f"{label} {number}" for number in kind]}, frame.index)
    sample = k.make_sample(frame)
    fit, groups = k.kdecop(sample, "T"), k.compare_groups(sample, labels, replicates=99)
    with warnings.catch_warnings(action="ignore", category=k.InputWarning):
        joint = k.fit_joint(sample, family="gumbel", margins=("pareto", "gamma"))
        floods = k.fit_joint(np.exp(GUMBEL.rvs(60, rng=0)), family="auto", margins="gev")
    curve = floods.design_curve(0.01)
    table = read_table(frame.to_csv(index_label="month").encode(), f"{label}.csv")
    return {
        "sample": sample,
        "fit": fit,
        "fit with warnings": k.kdecop(frame.round().iloc[:40], "T", renorm_iter=0),
        "groups": groups,
        "notice": k.screen_splits(sample, labels),
        "partial": k.partial_copula(sample, labels),
        "vine": k.fit_vine(frame.assign(z=kind), method="T"),
        "corner": k.corner_count(sample),
        "events": k.block_maxima(frame.iloc[:-6]),
        "own events": k.block_maxima(frame).own[0],
        "joint": joint,
        "observed margin": joint.y,
        "pareto margin": joint.x,
        "table": table,
        "prepared": prepare(table, [x, y]),
        "shared": read_analysis_file(write_analysis_file(Workspace.of_table(table))),
    }, {
        **{name: k.reference_copula(name, -0.5) for name in FAMILIES},
        "description": k.describe_method("T"),
        "bands": k.density_bands(sample, fit, replicates=19),
        "departures": k.departure_map(sample, fit, GUMBEL, replicates=19),
        "goodness": k.goodness_of_fit(sample, "frank", replicates=19),
        "links": k.cluster_links(sample, np.arange(240) // 8),
        "pooling": groups.pooling,
        "change": k.find_change(sample),
        "clusters": k.count_clusters(frame[x] > 2, frame.index),
        "forecast": k.forecast(frame, trend=True),
        "fitted margin": floods.x,
        "mixture": floods.copula,
        "swapped": floods.swapped().copula,
        "patched": Patched(fit, (True, True), 0.1, k.reference_copula("clayton", 0.3)),
        "curve": curve,
        "band": floods.design_band(curve),
        "replicates": floods.replicates(),
    }


@cache
def results():
    """Those that show users' text, and all."""
    named, others = results_of(f"{TAG} & x", f"{TAG} y", TAG)
    return named, named | others


def test_every_public_class_is_tried():
    kinds = {kind for result in results()[1].values() for kind in type(result).__mro__}
    left = {kind.__name__ for kind in CLASSES if kind not in kinds}
    assert left == {"Dashboard", "InputError", "InputWarning", "Preparation", "ReadOptions"}


def test_results_print_briefly():
    for name, result in results()[1].items():
        first, *others = repr(result).split("\n")
        assert first.startswith(f"{type(result).__name__}("), name
        assert len(first) <= 400 and len(others) <= 4, name
        assert all(line.startswith("  Warning: ") for line in others), name


def test_html_is_a_small_table_that_escapes_users_text():
    named, every = results()
    for name, result in every.items():
        html = result._repr_html_()
        tags = [element.tag for element in ElementTree.fromstring(html).iter()]
        assert "table" in tags and "img" not in tags and tags.count("tr") <= 25, name
        assert escape(TAG) in html or name not in named, name


def test_warnings_are_shown():
    every = results()[1]
    fit, joint = every["fit with warnings"], every["joint"]
    for result, texts in ((fit, fit.warnings), (joint, joint.notes)):
        assert texts
        for text in texts:
            assert text in repr(result)
            assert escape(text) in result._repr_html_()


def test_showing_a_long_fit_goes_through_no_rows(monkeypatch):
    rows = np.random.default_rng(0).normal(size=(QUICK_ROWS + 1, 2))
    rows[0] = np.nan
    sample = k.make_sample(np.r_[rows, rows[-1:] + 1])
    fit = k.kdecop(sample, "T")
    with monkeypatch.context() as patch:
        patch.setattr(k.Sample, "tau", property(lambda self: pytest.fail("tau was computed")))
        assert "Ask for fit.warnings" in repr(fit)
        assert "loglik" not in fit._repr_html_()
        assert "100001" in sample._repr_html_()
    assert fit.warnings[0] in repr(fit)


def test_showing_an_analysis_file_prepares_nothing(monkeypatch):
    shared = results()[1]["shared"]
    monkeypatch.setattr(Workspace, "remember_for_table", lambda *_: pytest.fail("It computed."))
    assert "ranks_only=True" in repr(shared)
    assert "fit.method" in shared._repr_html_()


def test_wide_tables_and_long_names_are_cut_short():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(50, 40))).add_prefix("n" * 60)
    table = read_table(frame.to_csv(index=False).encode(), "w" * 500)
    assert len(repr(table)) < 150
    assert "the first 10 of 50 rows, the first 8 of 40 columns" in table._repr_html_()


def test_results_remain_the_values_that_they_were():
    every = results()[1]
    copula, statistic, p_value, rows = every["goodness"]
    assert every["goodness"] == (copula, statistic, p_value, rows)
    assert isinstance(every["band"], tuple)
    assert repr(GUMBEL) == "Gumbel(rotation=0, theta=2.0)"
    for name in ("notice", "pooling", "clusters", "goodness"):
        assert pickle.loads(pickle.dumps(every[name])) == copy.copy(every[name]) == every[name]
