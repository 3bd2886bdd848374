"""Page, report, generated code, CSV files and a reopened file give the same numbers."""

import ast
import html
import io
import re
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from streamlit.dataframe_util import convert_arrow_bytes_to_pandas_df

from kdecop_app.content.blocks import Download, Listing, Problem
from kdecop_app.examples import EXAMPLES
from kdecop_app.features import features
from kdecop_app.features.catalogue import all_sections
from kdecop_app.features.pairs.screening import screen
from kdecop_app.features.risk.options import QUESTIONS
from kdecop_app.features.risk.phrases import row_noun
from kdecop_app.features.risk.simulation import simulation
from kdecop_app.features.share.options import Contents, ReportContents
from kdecop_app.output.analysis_file import file_with
from kdecop_app.output.code import python_snippet
from kdecop_app.output.report import render_report
from kdecop_app.preparation import Preparation
from kdecop_app.sharing import read_analysis_file
from kdecop_app.state.workspace import Workspace
from kdecop_engine import reference_copula
from kdecop_engine.density import FitSettings
from kdecop_engine.dependence.hypotheses import remembered_tests
from tests.app.analyses import changed, uploaded
from tests.app.pages import html_text, is_sound, page, pictures, pieces, plain
from tests.app.test_report import sections_of, text_of

pytestmark = pytest.mark.usefixtures("few_methods")
NUMBERING = re.compile(r"Answers? .*?:")  # it differs where a section needs the whole table
TIMINGS = re.compile(r"\b[\d.,]+ m?s\b")


BLURBS = tuple(f"{example.title}. " for example in EXAMPLES.values())
ANSWERS = (
    *(f"explore.{name}" for name in ("reading", "ranking", "measures", "fit")),
    *("tails.count", "tails.limits", "tails.tests", "tails.rows", "compare.answer", "pairs.table"),
    *(f"risk.{name}" for name in ("event", "interval", "record", "answers", "quantile", "sum")),
    *("risk.design", "risk.design_interval"),
)
# For a statement of the generated code, the section that must show what it prints.
PRINTED_IN = {
    "tau_interval(": "explore.reading",
    "goodness_of_fit(": "explore.goodness",
    "extremes.count": "tails.count",
    "compared.p_value": "compare.answer",
    "change.p_value": "compare.answer",
    "remaining.tau": "compare.answer",
    "(either=": "risk.event",
    "joint.return_levels(": "risk.design",
    "joint.probability(x": "risk.interval",
    "joint.probability_interval(": "risk.interval",
    "joint.design_event(": "risk.design",
    "band.event_inner": "risk.design",
    "joint.quantile_y(": "risk.quantile",
    "joint.quantile_y_interval(": "risk.quantile",
    **{f"joint.{name}(": "risk.sum" for name in ("value_at_risk", "expected_shortfall")},
    **{f"joint.{name}_interval(": "risk.sum" for name in ("value_at_risk", "expected_shortfall")},
}


def asking(work, view=None, **changes):
    """With every question of Risk asked, and Compare and Pairs in use."""
    work = work.changed(**changes)
    asked = {"risk.chance": 75.0, "risk.level": 95.0, "risk.periods": "20, 50", "risk.rows": 50}
    screened = {"pairs.screened": (*work.columns, *work.table.measured_columns[:3])}
    return changed(work, asked | screened | {"sections": ANSWERS} | (view or {}))


def example(key, view, **changes):
    return asking(Workspace.of_example(key), view, **changes)


def simulated(margins, rows=300):
    u, v = reference_copula("gumbel", 0.4).rvs(rows, rng=0).T
    return pd.DataFrame({"a": margins[0].ppf(u), "b": margins[1].ppf(v)})


def skewed():
    frame = simulated([stats.lognorm(1.6, scale=1e4), stats.lognorm(1.4, scale=5e3)])
    return asking(uploaded(frame.assign(site=list("uvw") * 100)), {"compare.by": "site"})


def tied():
    frame = simulated([stats.gamma(2, -1), stats.poisson(20)]).clip(lower=0).round(1)
    given = {"compare.kind": "given", "compare.by": "c"}
    return asking(uploaded(frame.assign(c=np.sin(frame.index) + frame["a"] / 4)), given)


def events(kind):
    days = pd.date_range("1990", "2014-12-31")
    frame = simulated([stats.gumbel_r(10, 2), stats.gumbel_r(5, 1)], len(days)).assign(day=days)
    taken = Preparation(events=kind)
    return asking(
        uploaded(frame), {"compare.periods": "2003", "compare.kind": "time"}, preparation=taken
    )


def prices():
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
        "sections": tuple(all_sections()),
    }
    return asking(
        uploaded(frame[::-1]),
        view,
        columns=("q", "p"),
        preparation=Preparation("site", ("a",), transform="log_returns"),
        seed=3,
        settings=FitSettings("T", 1.2),
    )


TABLES = {
    "breast cancer": lambda: example("breast_cancer", {"compare.by": "mean texture"}),
    "US macro": lambda: example("us_macro", {"compare.kind": "time"}),
    "penguins": lambda: example("penguins", {"compare.by": "species"}),
    "floods": lambda: example("floods", {"compare.kind": "time"}),
    "stock indices": lambda: example(
        "stock_indices",
        {"compare.kind": "time"},
        preparation=Preparation(date_from="2015-01-01", transform="log_returns"),
    ),
    "skewed": skewed,
    "tied": tied,
    "peaks": partial(events, "peaks"),
    "maxima": partial(events, "maxima"),
    "every section, on prices": prices,
}
LESS_TELLING = ("breast cancer", "US macro", "floods", "stock indices", "maxima", "skewed")
"""Each takes the same paths as one of the others."""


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


def check_pages_and_report(work, blocks):
    agreed = work.with_options(ReportContents(dates=True, labels=True, row_numbers=True))
    report, apps = sections_of(render_report(agreed, whole=True)), []
    warnings = list(map(text_of, re.findall('class="warning">(.*?)</p>', "".join(report.values()))))
    for name, feature in features().items():
        if any(section.key in blocks for section in feature.sections):
            questions = [q for q in QUESTIONS if q != "simulate"] if name == "risk" else ["event"]
            apps += [page(name, changed(work, {"risk.question": q}), blocks) for q in questions]
    for key, made in blocks.items():
        if key == "methods.lab":  # a lesson shows it, which test_lab.py checks
            continue
        shown = next(filter(None, (part_of(app, key) for app in apps)))
        grids = [block for block in made if isinstance(block, Listing)]
        assert numbers(on_page(shown)) == numbers(pieces(b for b in made if b not in grids)), key
        for listing, grid in zip(grids, shown.dataframe, strict=True):
            cells = convert_arrow_bytes_to_pandas_df(grid.proto.arrow_data.styler.display_values)
            assert set(pieces([listing])) <= set(cells.to_numpy().ravel()), key
        said = " ".join([text_of(report.get(key, "")), *warnings, *work.prepared.warnings])
        assert [text for text in pieces(made) if " ".join(text.split()) not in said] == []
        figures = [picture.json for picture in pictures(made)]
        assert figures_on(shown) == figures and all(map(is_sound, pictures(made))), key
        drawn = re.findall('data-figure="(.*?)"', report.get(key, ""))
        assert list(map(html.unescape, drawn)) == figures
    return report["methods"]


def files_of(blocks):
    return {block.file_name: block.make() for block in blocks if isinstance(block, Download)}


def contents(blocks):
    texts = [TIMINGS.sub("", text) for text in pieces(blocks) if not text.startswith(BLURBS)]
    return texts, [picture.json for picture in pictures(blocks)], files_of(blocks)


def check_reopened_file(work, blocks, methods):
    opened = read_analysis_file(file_with(work, Contents(True, True, True, True, True)))
    for key, made in blocks.items():
        if (section := all_sections()[key]).needs != "table":
            assert contents(section.blocks(opened)) == contents(made), key
    opened = changed(opened, {"sections": [k for f in work.analysis.findings for k in f.sections]})
    again = sections_of(render_report(opened, whole=True))["methods"]
    assert NUMBERING.sub("", again) == NUMBERING.sub("", methods)
    assert simulation(opened).make() == simulation(work).make()


def is_shown(value, blocks):
    """Whether it stands there, as it is or in percent, rounded to the digits that are written."""
    text = " ".join(pieces(blocks))
    for written, percent in re.findall(r"(−?\d[\d,]*(?:\.\d+)?)(%?)", text):
        digits = written.replace(",", "").replace("−", "-")
        whole, _, decimals = digits.partition(".")
        zeros = 0 if decimals else len(whole) - len(whole.rstrip("0") or whole)
        rounding = 0.5 * 10 ** (zeros - len(decimals))
        if abs(float(digits) - value * (100 if percent else 1)) <= 1.001 * rounding:
            return True
    return 0 <= value < 0.001 and "< 0.001" in text


def check_code(work, blocks):
    """Runs it a statement at a time, and returns its variables."""
    printed = []
    names, checked = {"print": lambda *values: printed.extend(values)}, set()
    for statement in map(ast.unparse, ast.parse(python_snippet(work)).body):
        printed.clear()
        exec(statement, names)
        for key in {key for start, key in PRINTED_IN.items() if start in statement and printed}:
            values = [value for value in np.hstack(printed) if np.isfinite(value)]
            if (
                key in ("risk.sum", "risk.quantile", "risk.design")
                and "log return" in work.sample.names[1]
            ):
                values = np.expm1(values) * (-1 if key == "risk.sum" else 1)  # as a loss
            if "return_period" in statement:
                days = names["joint"].per_year if row_noun(work) == "day" else 365.25
                values = [years if years >= 1 else days * years for years in values]
            assert [v for v in values if not is_shown(v, blocks[key])] == [], statement
            checked.add(key)
        if "screen_pairs(" in statement:
            assert printed == [screen(work).table.to_string()]
        if "dependence_tests(" in statement:
            assert printed == [remembered_tests(work.sample).to_string()]
    assert checked >= {key for key in PRINTED_IN.values() if key in blocks}
    assert names["fit"].to_json() == work.fit.to_json()
    if "compared" in names:
        for value in names["compared"].groups[["tau", "tau_low", "tau_high"]].to_numpy().ravel():
            assert is_shown(value, blocks["compare.answer"])
    return names


def check_csv_files(work, blocks, names):
    made = files_of(block for own in blocks.values() for block in own)
    files = {name: pd.read_csv(io.BytesIO(content)) for name, content in made.items()}
    assert len(files.get("joint-extremes.csv", ())) == names["extremes"].count
    pairs = files["kdecop-pairs.csv"][["tau", "minfo", "p_value"]]
    np.testing.assert_allclose(pairs, screen(work).table[list(pairs)])
    event = files["design-curves.csv"].query("kind == 'and' and is_design_event").iloc[-1]
    limits = event.filter(like="95% limit").tolist()
    assert limits == pytest.approx([*names["band"].event_inner, *names["band"].event_outer])
    for name in work.sample.names:
        value = np.expm1(event[name]) if "log return" in name else event[name]
        assert is_shown(value, blocks["risk.design"])
    drawn = pd.read_csv(io.BytesIO(simulation(work).make()))
    np.testing.assert_allclose(drawn, names["joint"].rvs(50, 0))


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=[pytest.mark.thorough] * (n in LESS_TELLING)) for n in TABLES]
)
def test_every_way_out_gives_the_same_numbers(name, tmp_path, monkeypatch):
    work = TABLES[name]()
    monkeypatch.chdir(tmp_path)
    if not work.analysis.source.example:
        (tmp_path / work.table.name).write_bytes(work.table.content)
    keys = [key for finding in work.analysis.findings for key in finding.sections]
    blocks = {key: all_sections()[key].blocks(work) for key in keys}
    blocks = {key: made for key, made in blocks.items() if made}
    assert set(ANSWERS) <= set(blocks)
    assert [b.text for made in blocks.values() for b in made if isinstance(b, Problem)] == []
    methods = check_pages_and_report(work, blocks)
    check_reopened_file(work, blocks, methods)
    check_csv_files(work, blocks, check_code(work, blocks))
