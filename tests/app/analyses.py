"""Analyses in which nothing is left at its default, and ways to make others."""

import io
import json
import zipfile
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from kdecop_app.features.answers import with_sections
from kdecop_app.features.catalogue import option_kinds
from kdecop_app.features.rows import labelled_rows
from kdecop_app.features.share.options import ReportContents
from kdecop_app.features.tails.counts import counted
from kdecop_app.preparation import Preparation
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import read_table
from kdecop_engine.density import FitSettings

FIRST_RELEASE = {
    "explore.fitted": False,
    "methods.every": True,
}
"""What its links and files mean without saying so."""


def changed(result, view=None, **changes):
    """`view` sets options by their keys in links, and the report's under "sections"."""
    result = result.changed(**changes)
    known = {kind.key(name): (kind, name) for kind in option_kinds() for name in kind.rules()}
    view = dict(view or {})
    sections = view.pop("sections", None)
    for key, value in view.items():
        kind, name = known[key]
        result = result.with_options(result.options(kind).with_values({name: value}))
    if sections:  # as `kdecop report` does, which takes a named comparison as agreed
        result = result.with_options(replace(result.options(ReportContents), split=True))
    return result.with_analysis(with_sections(result.analysis, sections)) if sections else result


def result_of(data, **changes):
    """An uploaded array, with its columns named a, b and so on."""
    return changed(
        uploaded(pd.DataFrame(data, columns=list("abcd")[: np.shape(data)[1]])), **changes
    )


def uploaded(frame, name="data.csv"):
    return Workspace.of_table(read_table(frame.to_csv(index=False).encode(), name))


def joint_extremes(result):
    return labelled_rows(result, counted(result).rows)


def zipped(document, members=()):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("analysis.json", json.dumps(document))
        for name, content in dict(members).items():
            archive.writestr(name, content)
    return buffer.getvalue()


def unzipped(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    return json.loads(members.pop("analysis.json")), members


def penguins():
    """An example with ties, a gap and a filter."""
    return changed(
        Workspace.of_example("penguins"),
        columns=("body_mass_g", "bill_depth_mm"),
        preparation=Preparation("species", ("Adelie", "Gentoo")),
        seed=7,
        settings=FitSettings("TLL2", mult=1.3, knots=50, renorm_iter=3),
        view={
            "contours.margins": "exponential",
            "explore.reference": "clayton",
            "explore.fitted": False,
            "explore.df": 5.0,
        },
    )


def prices():
    """An upload of dated prices, newest first, as log returns."""
    returns = np.random.default_rng(0).normal(0, 0.01, (300, 2)) @ [[1, 0.6], [0, 0.8]]
    frame = pd.DataFrame(100 * np.exp(returns.cumsum(axis=0)), columns=["p", "q"]).round(2)
    frame.insert(0, "day", pd.date_range("2020-01-01", periods=300))
    return changed(
        uploaded(frame[::-1], "prices.csv"),
        preparation=Preparation(transform="log_returns"),
        ties="average",
        settings=FitSettings("TTPI", mult=0.8),
    )


@cache
def storms():
    """Eight years of days. The gauge of rain was out for one of them, and both for a month."""
    shocks = np.random.default_rng(0).standard_t(5, (2922, 2)) @ [[1, 0.6], [0, 0.8]]
    days = pd.date_range("2001", periods=len(shocks), name="day")
    frame = pd.DataFrame(lfilter([1], [1, -0.7], shocks, axis=0), days, ["rain", "surge"]).round(3)
    frame.loc["2003", "rain"] = np.nan
    return frame.drop(frame.loc["2005-03"].index)
