"""What the report says. tests/browser/test_share.py checks that it draws."""

import base64
import html
import json
import re
import zlib

import pandas as pd
import pytest

from kdecop_app.features.answers import added, answer_with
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
    report = render_report(result, live=False)
    return text_of(report[report.index("<main>") : report.index("</main>")])


def methods(result):
    return text_of(sections_of(render_report(result, live=False))["methods"])


def adding(work, key, view=None, **changes):
    work = changed(work, view, **changes)
    return work.with_analysis(added(work.analysis, answer_with(key)))


def memo(work):
    return render_report(work, live=False).partition("<main>")[2].partition("</main>")[0]


def test_each_finding_has_its_own_rows_warnings_and_methods_and_nothing_else_shows():
    work = adding(prices(), "tails.count")
    work = adding(work, "tails.count", preparation=Preparation())
    work = adding(work, "tails.limits")
    later = changed(work, columns=("q", "p"), preparation=Preparation(transform="changes"))
    assert memo(later.with_analysis(later.analysis.with_settings(method="MR"))) == memo(work)

    first, second, third = map(text_of, re.findall("<article.*?</article>", memo(work), re.S))
    assert "p and q; log returns; 299 complete rows." in first and "like levels" not in first
    assert "p and q; 300 complete rows." in second
    assert "Warning for answers 2 and 3. 'p' and 'q' move like prices" in second
    assert "Use log returns" not in second
    assert "under answer 2 also applies here" in third and "like levels" not in third
    ids = re.findall(r' id="(.*?)"', memo(work))
    assert "tails.count-2" in ids and len(ids) == len(set(ids))
    paragraph = methods(work)
    assert "Answer 1: The dependence of p and q was analysed in 299" in paragraph
    assert "Answers 2 and 3: The dependence of p and q was analysed in 300" in paragraph
    assert "Answers 1 and 2: The copula density was" in paragraph
    assert paragraph.count("replaced by its ranks") == 1


def test_a_memo_without_a_kernel_estimate_says_nothing_of_one():
    work = adding(result_of(normal(0.5, 40)), "risk.design")
    assert work.fit.warnings and "<td>Each alone</td>" in memo(work)
    assert not re.search("kernel|renormal|Nagler|References|is small", text_of(memo(work)))
    assert "is small" in memo(changed(work, {"risk.copula": "kernel", "sections": ["risk.event"]}))


def test_the_technical_tables_and_their_methods_come_only_with_the_appendix():
    work = adding(changed(penguins(), {"sections": ["compare.answer"]}), "tails.count")
    assert "<table" not in memo(work) and "radial symmetry" not in methods(work)
    assert ">Tau</abbr>" in render_report(work, live=False, whole=True)
    longer = changed(work, {"report.appendix": True})
    body, _, appendix = memo(longer).partition('id="appendix"')
    assert "<table" not in body and "radial symmetry" in methods(longer)
    assert ">Tau</abbr>" in appendix and "symmetry (answer 2)" in appendix
    named = changed(longer, {"sections": ["tails.count", "tails.tests"]})
    assert 'id="appendix"' not in memo(named)
    copied = html.unescape(re.search('id="copy" data-text="(.*?)"', body, re.S)[1])
    assert f"Methods {text_of(html.escape(copied))}" == methods(longer)


def test_the_command_shows_what_an_option_asks_for_or_says_that_it_does_not(run, tmp_path):
    (table := tmp_path / "prices.csv").write_bytes(prices().table.content)
    command = "report", table, "-o", tmp_path / "r.html", "--set", "risk.level=95"
    run(*command)
    sections = sections_of((tmp_path / "r.html").read_text("utf-8"))
    assert "one day in 20" in sections["risk.sum"]
    assert "explore.estimate" in sections and "risk.event" not in sections
    assert "Add --section risk.sum" in run(*command, "--section", "data.rows")[1]


def test_terms_and_parameters_are_explained_on_hover():
    asked = {"sections": ("explore.reading", "explore.reference", "explore.ranking")}
    report = render_report(changed(result_of(normal(0.6, 200)), asked), live=False, whole=True)
    terms = {text: help for help, text in re.findall('<abbr title="(.*?)">(.*?)</abbr>', report)}
    assert "Kendall" in terms["Strength"]
    assert "penalty" in terms["AIC gap"]
    with_rho = [help for text, help in terms.items() if "ρ = " in text]
    assert len(with_rho) == 3  # the reference, and the rows of Gaussian and Student t
    assert all("ρ: The correlation" in help for help in with_rho)


def test_the_report_follows_the_pages_options():
    result = changed(penguins(), {"tails.corner": "upper", "tails.level": 0.25})
    result = changed(result, {"sections": ("explore.estimate", "explore.reference", "tails.count")})
    expected = [
        "Clayton (rotated 90°) copula",
        "means that high extremes come together",
        "rows where 'species' is",
        "Licence: CC0",
        "rows with the highest body_mass_g",
        "2 rows left out because a value is missing",
    ]
    said = words(result)
    assert [text for text in expected if text not in said] == []


def test_nothing_enters_the_report_by_itself():
    used = changed(result_of(normal(0.5, 60)), {"explore.goodness": True, "risk.chance": 80.0})
    plain = ["explore.reading", "explore.estimate", "explore.reference", "methods"]
    assert list(sections_of(render_report(used, live=False))) == plain
    chosen = changed(used, {"sections": ("risk.event", "data.columns")})
    assert list(sections_of(render_report(chosen, live=False))) == [
        "data.columns",
        "risk.event",
        "methods",
    ]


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
        "50 × 50 knots, after Nagler (2018). It was renormalised in 3 rounds",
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
    paragraph, _, references = sections_of(render_report(result, live=False))["methods"].partition(
        "<h3>"
    )
    cited = re.findall(r"(\w+)(?: et al\.| and \w+)? \((\d{4})\)", paragraph)
    listed = re.findall(r"<li>(\w+),.*?\((\d{4})\)", references)
    assert sorted(cited) == listed
    assert ("Nagler", "2018") in listed
    assert len(listed) == 2 + (method == "T")


@pytest.mark.parametrize(
    ("method", "credit"),
    [
        ("MR", "MR, the mirror-reflection kernel estimator of Gijbels and Mielniczuk (1990)."),
        ("auto", "auto, kdecop's own blend"),
        ("ks", "a variant of the boundary-corrected kernel estimator of Duong (2014). The fade"),
        ("TTPI", "θ₁ = "),
    ],
)
def test_the_methods_say_what_is_our_own(method, credit):
    assert credit in words(result_of(normal(0.5, 40), settings=FitSettings(method)))


def test_a_section_that_cannot_be_made_says_why_and_claims_no_method():
    result = changed(result_of(normal(0.5, 12)), {"sections": ("methods.multiplier",)})
    sections = sections_of(render_report(result, live=False))
    assert "needs at least 20 rows" in sections["methods.multiplier"]
    assert "held-out" not in sections["methods"]


def test_a_warning_on_the_rows_cannot_be_ticked_away_and_stands_once():
    levels = changed(prices(), preparation=Preparation())
    for sections in ((), ("data.rows",)):
        assert words(changed(levels, {"sections": sections})).count("like prices") == 1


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
    assert "rows with the highest p" in sections["tails.count"]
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
