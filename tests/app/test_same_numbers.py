"""Each section says the same on its page, in the report, and to whoever opens the file."""

import html
import re
from functools import cache

import numpy as np
import pandas as pd
import pytest
from streamlit.dataframe_util import convert_arrow_bytes_to_pandas_df

from kdecop_app.content.blocks import Listing, Problem
from kdecop_app.features import features
from kdecop_app.features.catalogue import all_sections
from kdecop_app.features.risk.options import QUESTIONS
from kdecop_app.features.share.options import Contents
from kdecop_app.output.analysis_file import file_with
from kdecop_app.output.report import render_report
from kdecop_app.preparation import Preparation
from kdecop_app.sharing import read_analysis_file
from kdecop_engine.density import FitSettings
from tests.app.analyses import changed, uploaded
from tests.app.pages import html_text, is_sound, page, pictures, pieces, plain
from tests.app.test_report import sections_of, text_of

PAGES = [name for name, feature in features().items() if feature.sections]
pytestmark = pytest.mark.usefixtures("few_methods")
TIMINGS = re.compile(r"\b[\d.,]+ m?s\b")


@cache
def author():
    """Rounded, dated prices with a gap, newest first, filtered and as returns."""
    rng = np.random.default_rng(0)
    returns = rng.standard_t(4, (160, 3)) @ [[1, 0.6, 0], [0, 0.8, 0.3], [0, 0, 1]] / 100
    frame = pd.DataFrame(50 * np.exp(returns.cumsum(axis=0)), columns=["p", "q", "r"]).round(1)
    frame.loc[17, "q"] = np.nan
    frame = frame.assign(day=pd.date_range("2001", periods=160, freq="MS"), site=list("aaab") * 40)
    view = {
        "contours.margins": "exponential",
        **{f"explore.{name}": True for name in ("points", "bands", "departures", "goodness")},
        "explore.reference": "frank",
        "explore.df": 6.0,
        "tails.corner": "upper",
        "tails.level": 0.25,
        "pairs.drawn": ("r", "p"),
        "pairs.network": True,
        "compare.by": "r",
        "risk.x": 0.01,
        "risk.y_relation": "≥",
        "risk.chance": 75.0,
        "lab.rows": 100,
        "lab.methods": ("T",),
        "report.sections": tuple(all_sections()),
    }
    return changed(
        uploaded(frame[::-1]),
        view,
        columns=("q", "p"),
        preparation=Preparation("site", ("a",), transform="log_returns"),
        seed=3,
        settings=FitSettings("T", 1.2),
    )


@cache
def recipient():
    return read_analysis_file(file_with(author(), Contents(True, True, True, True, True)))


@cache
def report():
    return sections_of(render_report(author()))


def numbers(texts):
    return re.findall(r"−?\d[\d.,]*", TIMINGS.sub("", " ".join(texts)))


def on_page(element):
    """The texts in a part of a page, in order. A grid gives those of its cells."""
    if hasattr(element, "children"):
        return [text for child in element.children.values() for text in on_page(child)]
    if element.type == "html":
        return [html_text(element)]
    if element.type == "table":
        header = [name for name in element.value if isinstance(name, str)]
        return [plain(text) for text in (*header, *element.value.to_numpy().ravel())]
    return [plain(element.value)] if element.type in ("markdown", "caption", "warning") else []


def figures_on(element):
    if hasattr(element, "children"):
        return [figure for child in element.children.values() for figure in figures_on(child)]
    is_component = element.type == "bidi_component"
    return [element.proto.bytes.decode().partition("\n")[2]] if is_component else []


def part_of(app, key):
    def find(block):
        if getattr(block, "key", None) == f"section-{key}":
            return block
        return next(filter(None, map(find, getattr(block, "children", {}).values())), None)

    return find(app.main)


@pytest.mark.parametrize("name", PAGES)
def test_the_page_and_the_report_show_each_sections_numbers_and_figures(name):
    questions = QUESTIONS if name == "risk" else ["event"]
    apps = [page(name, changed(author(), {"risk.question": question})) for question in questions]
    for section in features()[name].sections:
        blocks = section.blocks(author())
        if not blocks:
            assert section.key in (
                "data.reading",
                "explore.cells",
                "explore.notice",
                "tails.sparse",
            )
            continue
        assert not any(isinstance(block, Problem) for block in blocks)
        shown = next(filter(None, (part_of(app, section.key) for app in apps)))
        reported = report()[section.key]
        grids = [block for block in blocks if isinstance(block, Listing)]
        assert numbers(on_page(shown)) == numbers(pieces(b for b in blocks if b not in grids))
        for listing, grid in zip(grids, shown.dataframe, strict=True):
            cells = convert_arrow_bytes_to_pandas_df(grid.proto.arrow_data.styler.display_values)
            assert set(pieces([listing])) <= set(cells.to_numpy().ravel())
        said = " ".join([text_of(reported), *author().prepared.warnings, *author().fit.warnings])
        assert [text for text in pieces(blocks) if " ".join(text.split()) not in said] == []
        figures = [picture.json for picture in pictures(blocks)]
        assert figures_on(shown) == figures and all(map(is_sound, pictures(blocks)))
        assert list(map(html.unescape, re.findall('data-figure="(.*?)"', reported))) == figures


@pytest.mark.parametrize("key", [k for k, part in all_sections().items() if part.needs != "table"])
def test_a_file_with_values_gives_the_same_section(key):
    ours, theirs = (all_sections()[key].blocks(work) for work in (author(), recipient()))
    for read in (pieces, lambda blocks: (picture.json for picture in pictures(blocks))):
        assert [TIMINGS.sub("", text) for text in read(theirs)] == [
            TIMINGS.sub("", text) for text in read(ours)
        ]


def test_the_recipients_report_has_the_same_methods_paragraph():
    assert sections_of(render_report(recipient()))["methods"] == report()["methods"]
