"""What the report says. tests/browser/test_share.py checks that it draws."""

import base64
import html
import json
import re
import zlib

import pandas as pd
import pytest

from kdecop_app.output.link import read_link, write_link
from kdecop_app.output.report import render_report
from kdecop_app.preparation import Preparation
from kdecop_engine.density import FitSettings
from kdecop_engine.density.estimators import ESTIMATORS
from tests.app.analyses import changed, penguins, prices, result_of, uploaded
from tests.app.pages import page, said
from tests.engine.hard_cases import HARD_CASES, normal


def text_of(markup):
    return " ".join(html.unescape(re.sub("<[^>]*>", "", markup)).split())


def sections_of(report):
    return dict(re.findall(r'<section id="(.*?)">(.*?)</section>', report, re.S))


def words(result):
    report = render_report(result)
    return text_of(report[report.index("<main>") : report.index("</main>")])


def methods(result):
    return text_of(sections_of(render_report(result))["methods"])


def test_the_report_follows_the_pages_options():
    result = changed(penguins(), {"tails.corner": "upper", "tails.level": 0.25})
    result = changed(result, {"sections": ("explore.estimate", "explore.reference", "tails.count")})
    expected = [
        "Clayton (rotated 90°) copula",
        "means that high extremes come together",
        "rows where 'species' is",
        "Licence: CC0",
        "highest values of body_mass_g",
        *result.fit.warnings,
    ]
    said = words(result)
    assert [text for text in expected if text not in said] == []


def test_nothing_enters_the_report_by_itself():
    used = changed(result_of(normal(0.5, 60)), {"explore.goodness": True, "risk.chance": 80.0})
    plain = ["explore.reading", "explore.estimate", "explore.reference", "methods"]
    assert list(sections_of(render_report(used))) == plain
    chosen = changed(used, {"sections": ("risk.event", "data.columns")})
    assert list(sections_of(render_report(chosen))) == ["data.columns", "risk.event", "methods"]


@pytest.mark.parametrize(
    "view",
    [
        {"explore.df": 500},
        {"contours.margins": "gamma"},
        {"explore.reference": 3},
        {"tails.level": 0},
    ],
)
def test_a_links_unusable_option_gives_way_to_its_default_and_is_said_to(view):
    payload = write_link(penguins().analysis).partition(".")[2]
    document = json.loads(zlib.decompress(base64.urlsafe_b64decode(payload + "==")))
    packed = zlib.compress(json.dumps(document | {"view": view}).encode())
    opened = read_link(f"3.{base64.urlsafe_b64encode(packed).decode()}")
    assert opened.analysis.view == {}
    assert f"does not apply here. {next(iter(view))} must be" in said(page("tails", opened))


def test_the_methods_paragraph_is_written_from_the_settings():
    tests = {"sections": ("explore.estimate", "tails.tests")}
    tied, series = (methods(changed(work, tests)) for work in (penguins(), prices()))
    for phrase in (
        "274 complete rows (rows where 'species' is 'Adelie', 'Gentoo')",
        "independent observations",
        "(seed 7)",
        "log-quadratic transformation estimator of Geenens et al. (2017)",
        "multiplied by 1.3",
        "50 × 50 knots, and renormalised in 3 rounds",
        "judged by permutations",
    ):
        assert phrase in tied
        assert phrase not in series
    assert "(log returns). The rows were treated as a time series" in series
    assert "circular shifts" in series


ONE_PER_SOURCE = {estimator.account.source: name for name, estimator in ESTIMATORS.items()}


@pytest.mark.parametrize("method", sorted({*ONE_PER_SOURCE.values(), "T"}))
def test_the_references_are_exactly_the_works_that_are_cited(method):
    result = result_of(normal(0.5, 40), settings=FitSettings(method))
    result = changed(result, {"sections": ("tails.tests", "tails.curves") if method == "T" else ()})
    paragraph, _, references = sections_of(render_report(result))["methods"].partition("<h3>")
    cited = re.findall(r"(\w+)(?: et al\.| and \w+)? \((\d{4})\)", paragraph)
    listed = re.findall(r"<li>(\w+),.*?\((\d{4})\)", references)
    assert sorted(cited) == listed
    assert ("Nagler", "2018") in listed
    assert len(listed) == 2 + (method == "T")


def test_a_section_that_cannot_be_made_says_why_and_claims_no_method():
    result = changed(result_of(normal(0.5, 12)), {"sections": ("methods.multiplier",)})
    sections = sections_of(render_report(result))
    assert "needs at least 20 rows" in sections["methods.multiplier"]
    assert "held-out" not in sections["methods"]


def test_a_warning_on_the_rows_cannot_be_ticked_away_and_stands_once():
    levels = changed(prices(), preparation=Preparation())
    for sections in ((), ("data.rows",)):
        assert words(changed(levels, {"sections": sections})).count("like levels") == 1


def test_the_command_chooses_sections_and_sets_options(run, tmp_path):
    (table := tmp_path / "prices.csv").write_bytes(prices().table.content)
    command = "report", table, "-o", tmp_path / "r.html", "--transform", "log_returns"
    run(
        *command,
        "--section",
        "tails.count,risk",
        "--section",
        "explore.bands",
        "--set",
        "tails.corner=upper",
        "--set",
        "risk.x=0.01",
    )
    sections = sections_of((tmp_path / "r.html").read_text("utf-8"))
    assert {key.split(".")[0] for key in sections} == {"explore", "tails", "risk", "methods"}
    assert "explore.estimate" not in sections
    assert "highest values of p" in sections["tails.count"]
    assert "p log return is less than 0.01 " in sections["risk.event"]
    assert "Choose from: all, explore" in run(*command, "--section", "tail")[0]
    assert "Unknown option 'corner'" in run(*command, "--set", "corner=upper")[0]
    assert "from 1 to 100, not 500" in run(*command, "--set", "explore.df=500")[0]


@pytest.mark.parametrize("case", ["n10", "binary_continuous", "rainfall", "tau99"])
def test_hard_data_get_a_report_with_their_warnings(case):
    result = uploaded(pd.DataFrame(HARD_CASES[case](), columns=["a", "b"]))
    said = words(result)
    assert not re.search(r"\bnan\b", said, re.I)
    assert all(warning in said for warning in result.fit.warnings)
