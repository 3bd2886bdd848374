"""What Compare says, how Explore and Pairs lead to it, and how it travels."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from arch.data import sp500, wti
from scipy.stats import kendalltau

from kdecop_app.content.blocks import Listing, Problem
from kdecop_app.features.compare import sections
from kdecop_app.features.compare.answer import written_table
from kdecop_app.features.compare.sections import answer_of
from kdecop_app.features.learn.lessons.course import present
from kdecop_app.features.pairs.network import network
from kdecop_app.features.share.options import Contents
from kdecop_app.output.analysis_file import file_with
from kdecop_app.output.extract import disclosure
from kdecop_app.paths import ASSETS
from kdecop_app.preparation import Preparation
from kdecop_app.sharing import read_analysis_file
from tests.app.analyses import changed, uploaded
from tests.app.pages import click, go_to, page, pictures, said, words, work_in
from tests.engine.draws import clayton
from tests.engine.hard_cases import HARD_CASES, normal

PENGUINS = ASSETS / "examples" / "penguins.csv"


def pair(rows, **more):
    return uploaded(pd.DataFrame(rows, columns=["x", "y"]).assign(**more))


def chain():
    """Only b joins a and c."""
    a, b, c = np.random.default_rng(0).normal(size=(3, 400)).cumsum(axis=0)
    return uploaded(pd.DataFrame({"a": a, "c": c, "b": b}))


def test_explore_notices_the_species_and_a_click_compares_them():
    birds = pd.read_csv(PENGUINS).dropna(subset="bill_length_mm")
    app = page("explore", uploaded(birds))
    assert "Pooling the groups of species reverses the link" in said(app)
    click(app, "Compare the groups")
    assert work_in(app).analysis.view == {"compare.kind": "group", "compare.by": "species"}
    shown = go_to(app, "compare").table[0].value
    for (_, own), cell in zip(birds.groupby("species"), shown.iloc[1:, 2], strict=True):
        tau = kendalltau(own["bill_length_mm"], own["bill_depth_mm"]).statistic
        assert cell.replace("\\", "").startswith(f"{tau:.2f} (")


def test_stocks_and_oil_changed_in_2008_and_own_periods_give_the_known_taus():
    prices = pd.concat([sp500.load()["Adj Close"], wti.load()], axis=1, sort=True).dropna()
    work = changed(uploaded(prices.reset_index()), preparation=Preparation(transform="log_returns"))
    assert "Sep 2008 to 20 Jun 2013. Kendall's tau went from −0.02 to 0.36" in words(
        sections.notice, work
    )
    own = answer_of(changed(work, {"compare.kind": "time", "compare.periods": "2013; 2008-09"}))
    assert own.headline.startswith("The dependence differs between your periods")
    assert [cell.split()[0] for cell in written_table(own)["Tau"]] == [
        "0.11",
        "−0.02",
        "0.36",
        "0.17",
    ]


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("03/04/2020", "is not a date such as"),
        ("1990", "the rows run from 1 Jan 2020 to 28 Apr 2020"),
    ],
)
def test_a_period_that_cannot_be_used_gets_a_message(typed, message):
    work = pair(normal(0.5, 119), day=pd.date_range("2020", periods=119))
    (problem,) = sections.comparison.blocks(changed(work, {"compare.periods": typed}))
    assert isinstance(problem, Problem)
    assert message in problem.text


def test_one_population_gets_no_notice_and_no_difference():
    work = pair(normal(0.5, 300), kind=list("abc") * 100)
    assert sections.notice.blocks(work) == []
    assert "does not differ clearly between the groups of kind" in answer_of(work).headline


def test_mirrored_tails_are_named_among_tiny_groups_and_missing_labels():
    labels = ["<b>up"] * 300 + ["down"] * 300 + [f"tiny {k // 2}" for k in range(40)] + [None] * 9
    work = pair(np.r_[1 - clayton(300), clayton(349)], kind=labels)
    blocks = sections.comparison.blocks(changed(work, {"compare.by": "kind"}))
    text = " ".join(getattr(block, "text", "") for block in blocks)
    assert "differs between the groups of kind" in text
    assert "low x with low y are more common in down" in text
    assert "2 of the 22 groups" in text
    assert "leave out 9 rows without a label" in text
    assert len(next(b for b in blocks if isinstance(b, Listing)).frame) == 23
    assert "<b>up" not in json.loads(pictures(blocks)[0].json)["layout"]["annotations"][2]["text"]


@pytest.mark.parametrize("kind", ["time", "given"])
@pytest.mark.parametrize("case", ["likert", "rainfall", "binary_continuous", "tau99", "ring"])
def test_hard_data_get_a_whole_answer(case, kind):
    rows = HARD_CASES[case]()
    work = pair(rows, z=normal(0, len(rows), 99)[:, 0].round(1))
    text = words(sections.comparison, changed(work, {"compare.kind": kind, "compare.by": "z"}))
    assert "Brackets hold" in text
    assert not re.search(r"\b(nan|inf|None)\b", text)


def test_the_network_finds_the_chain_and_nothing_remains_across_it():
    _, picture, text, _ = network.blocks(work := chain())
    assert "No further link clearly remains" in text.text
    assert {frozenset(m.change(work.analysis).columns) for m in picture.picks} == {
        frozenset("ab"),
        frozenset("bc"),
    }
    assert answer_of(work).headline.startswith("After adjusting for b, no clear link remains")


def test_a_link_that_remains_opens_on_compare():
    a, b, noise = np.random.default_rng(0).normal(size=(3, 400))
    work = uploaded(pd.DataFrame({"sum": a + b + noise / 2, "a": a, "b": b}))
    (move,) = next(block for block in network.blocks(work) if isinstance(block, Listing)).picks
    answer = answer_of(work.with_analysis(move.change(work.analysis)))
    assert answer.headline.startswith("After adjusting for sum, ")
    assert answer.facts["tau"] == pytest.approx(2 / np.pi * np.arcsin(-0.8), abs=0.05)


@pytest.mark.parametrize(
    ("view", "disclosed"),
    [
        ({"compare.by": "kind"}, "Each row's group, from 'kind'."),
        ({"compare.by": "z"}, "The same of 'z'."),
        ({"compare.kind": "time", "compare.periods": "2020-03"}, "Each row's date, from 'day'."),
    ],
)
def test_a_chosen_split_is_shared_and_disclosed_and_no_other(view, disclosed):
    days, z = pd.date_range("2020", periods=120), normal(0, 120, 5)[:, 0]
    work = pair(normal(0.5, 120), kind=list("ab") * 60, day=days, z=z)
    chosen = changed(work, view)
    opened = read_analysis_file(file_with(chosen, Contents(split=True)))
    assert disclosed in disclosure(chosen, Contents(split=True))
    assert disclosed in disclosure(chosen, Contents(values=True))
    assert (disclosed in disclosure(chosen, Contents())) == ("'z'" in disclosed)
    assert opened.table.frame.shape[1] == 3
    assert answer_of(opened).p_value == pytest.approx(answer_of(chosen).p_value, abs=0.02)
    for unshared in (file_with(work, Contents()), file_with(chosen, Contents(split=False))):
        assert list(read_analysis_file(unshared).table.frame) == ["x", "y"]


def test_the_command_compares(run):
    document = json.loads(run("compare", PENGUINS, "--by", "species", "--json")[1])
    assert [round(row["tau"], 2) for row in document["table"]] == [-0.12, 0.25, 0.49, 0.47]
    assert (
        "After adjusting for body_mass_g" in run("compare", PENGUINS, "--given", "body_mass_g")[1]
    )
    assert "has no column 'kind'" in run("compare", PENGUINS, "--by", "kind")[0]
    assert "one of the two columns" in run("compare", PENGUINS, "--given", "bill_depth_mm")[0]


def test_the_lesson_shows_that_species_reverse_the_link_and_sex_does_not():
    by_sex, by_species = (present("groups", pair="bill", split=s)[1] for s in ("sex", "species"))
    assert (by_sex.finding.count("**−"), by_species.finding.count("**−")) == (3, 1)
    overlaid = present("views", family="independence", tau=0.7, overlay="gaussian")[1]
    assert overlaid.caption.endswith("with a tau of 0.7.")


def test_rows_without_a_date_make_no_change_and_no_change_cuts_a_date():
    days = pd.Series(pd.date_range("2020", periods=600)).mask(lambda d: d.index < 150)
    work = pair(np.r_[normal(0.9, 150), normal(0, 450, 1)], day=days)
    answer = answer_of(changed(work, {"compare.kind": "time"}))
    assert "no clear change" in answer.headline
    assert "This leaves out 150 rows without a date." in answer.remarks
    assert sections.notice.blocks(work) == []
    years = pd.date_range("2000", periods=40, freq="YS").repeat(25)
    panel = pair(np.r_[normal(0, 610), normal(0.7, 390, 1)], day=years)
    assert (answer_of(changed(panel, {"compare.kind": "time"})).table["n"] % 25 == 0).all()


def test_a_given_price_becomes_returns_by_name_and_a_year_stays_a_year():
    walks = np.exp(np.random.default_rng(0).normal(0, 0.01, (600, 3)).cumsum(axis=0))
    work = pair(walks[:, :2], market=walks[:, 2], season=np.arange(600) // 30 + 0.5)
    work = changed(work, preparation=Preparation(transform="log_returns"))
    both = changed(work, {"compare.by": "season", "compare.also": ("market",)})
    assert answer_of(both).headline.startswith("After adjusting for season and market log return")
    assert answer_of(both).table["group"].iloc[-1] == "high season: 13.5 to 19.5"
    levels = Preparation(transform="log_returns", transforms={"market": "none"})
    assert "for season and market, " in answer_of(both.changed(preparation=levels)).headline
    opened = read_analysis_file(file_with(both, Contents(values=True)))
    assert answer_of(opened).headline == answer_of(both).headline


def test_groups_with_numeric_codes_are_noticed():
    site = np.arange(500) % 5 + 1
    work = pair(normal(0.45, 500) + np.outer(site, [2, -2]), site=site)
    assert "groups of site reverses" in words(sections.notice, work)


def test_a_fill_value_typed_without_its_last_digits_is_missing_in_a_given_column():
    depth = np.random.default_rng(1).normal(size=200)
    depth[:30] = 9.969209968386869e36
    work = changed(
        pair(normal(0.5, 200), depth=depth),
        {"compare.kind": "given", "compare.by": "depth"},
        preparation=Preparation(missing={"depth": 9.96921e36}),
    )
    assert "A given value is missing in 30 of the rows." in answer_of(work).remarks
