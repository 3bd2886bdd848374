"""What earlier releases wrote must open for ever. Add to tests/saved; never change what is there.

The figures are those that the writing release showed. An estimator may be refined later, so a
refitted log-likelihood has some room. Rows, ranks and settings have none.
"""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from kdecop_app.features.risk.model import main_model
from kdecop_app.features.risk.options import RiskOptions
from kdecop_app.features.risk.thresholds import threshold
from kdecop_app.output.backup import read_backup
from kdecop_app.output.link import read_link
from kdecop_app.output.migration import current_link
from kdecop_app.output.store import Store
from kdecop_app.preparation import Preparation
from kdecop_app.sharing import read_analysis_file, write_analysis_file
from kdecop_app.state.provenance import preparation_steps
from kdecop_app.state.receipts import Receipt, read_saved_links
from kdecop_engine import InputError, load_fit, peaks_over_threshold
from kdecop_engine.density import FitSettings
from tests.app.analyses import FIRST_RELEASE, prices, storms, unzipped, zipped

SAVED = Path(__file__).parents[1] / "saved"
CHOSEN = {
    "contours.margins": "flipped",
    "pairs.network": True,
    "risk.x": 0.01,
    "risk.rate": 12.0,
    "risk.corner": "lower-upper",
    "risk.kind": "kendall",
    "risk.x_weight": 2.0,
    "risk.y_weight": 1.0,
    "risk.chance": 90.0,
    "risk.copula": "frank",
    "tails.level": 0.25,
    "lab.rows": 100,
    "explore.rotation": 90,
    "report.title": "T",
}


def check_penguins(result):
    analysis, sample = result.analysis, result.sample
    assert analysis.columns == ("body_mass_g", "bill_depth_mm")
    assert analysis.settings == FitSettings("TLL2", mult=1.3, knots=50, renorm_iter=3)
    assert analysis.view == {
        "contours.margins": "exponential",
        "explore.reference": "clayton",
        "explore.df": 5.0,
        "tails.corner": "lower-upper",  # where it opened then
        **FIRST_RELEASE,
    }
    assert (sample.n, sample.dropped) == (274, 2)
    assert sample.tau == pytest.approx(-0.22825267294078752, rel=1e-12)
    assert sample.u.prod(axis=1).mean() == pytest.approx(0.2093696084936961, rel=1e-12)
    assert result.fit.loglik == pytest.approx(95.66, abs=0.5)


def test_link_version_1():
    result = read_link((SAVED / "link-v1.txt").read_text().strip())
    assert result.analysis.preparation == Preparation("species", ("Adelie", "Gentoo"))
    check_penguins(result)


def test_a_first_release_file_of_returns_keeps_its_event_and_gets_the_automatic_model():
    document, members = unzipped((SAVED / "analysis-v1.kdecop").read_bytes())
    document["origin"] |= {"ranks_only": False, "steps": ["log returns"]}
    document["view"] = {"pair.risk.x": 200.0}
    result = read_analysis_file(zipped(document, members))
    assert (threshold(result, 0).relation, threshold(result, 0).value) == (">", 200)
    options = result.options(RiskOptions)
    assert (options.copula, options.x_margin, options.y_margin) == ("auto", "auto", "auto")
    assert result.prepared.left_out == {"a value is missing or infinite": 2}
    document["view"] = {"risk.scale": "percentiles", "pair.risk.x_percentile": 95.0}
    assert threshold(read_analysis_file(zipped(document, members)), 0).relation == ">"
    document["view"] = {}
    usual = read_analysis_file(
        zipped(document | {"origin": document["origin"] | {"steps": []}}, members)
    )
    document["view"] = {"pair.risk.x_relation": "<"}
    turned = read_analysis_file(zipped(document, members))
    assert threshold(turned, 0) == replace(threshold(usual, 0), relation="<")
    assert threshold(turned, 1) == threshold(usual, 1)


def test_analysis_file_version_1():
    result = read_analysis_file((SAVED / "analysis-v1.kdecop").read_bytes())
    assert result.analysis.source.ranks_only
    assert "Licence: CC0." in result.analysis.source.origin.notes
    check_penguins(result)


def test_a_version_2_file_shared_again_as_ranks_still_says_why_holidays_are_left_out():
    document, members = unzipped((SAVED / "analysis-v2.kdecop").read_bytes())
    holidays = ["the day has no value, so the next change spans it", 19]
    document["origin"]["checks"][0]["left_out"] = [holidays]
    again = read_analysis_file(write_analysis_file(read_analysis_file(zipped(document, members))))
    assert again.ranks_only
    assert [rows for why, rows in again.prepared.left_out.items() if "holiday" in why] == [19]


def test_a_version_1_file_learns_its_steps_from_their_words():
    document, members = unzipped((SAVED / "analysis-v1.kdecop").read_bytes())
    document["origin"]["steps"] += ["log returns", "GARCH(1,1) filtered"]
    result = read_analysis_file(zipped(document, members))
    assert [step.kind for step in result.steps] == ["described", "log_returns", "garch_filter"]
    assert list(preparation_steps(result)) == document["origin"]["steps"]


def test_analysis_file_version_2():
    result = read_analysis_file((SAVED / "analysis-v2.kdecop").read_bytes())
    assert result.roles == {"x": "q", "y": "p", "time": "day", "group": "site"}
    assert preparation_steps(result) == ("rows where 'site' is 'a'", "log returns")
    first = result.table.frame.iloc[0]
    assert (str(first["day"].date()), first["site"], result.row_numbers[0]) == (
        "2001-02-01",
        "a",
        159,
    )
    assert [first["q"], first["p"]] == [-0.032457210147380636, -0.018127384592559317]
    assert (result.sample.n, list(result.prepared.left_out.values())) == (117, [40, 1, 2])
    assert result.sample.tau == pytest.approx(0.4231653165381058, rel=1e-12)
    assert (result.analysis.seed, result.analysis.settings) == (3, FitSettings("T", 1.2))
    view = result.analysis.view
    assert (view["risk.rate"], view["risk.y_relation"]) == (9.02, "≥")
    assert view["pairs.screened"] == ("p", "q", "r")
    assert sum(len(finding.sections) for finding in result.analysis.findings) == 32
    assert not result.analysis.ignored


@pytest.mark.parametrize("name", ["link-v1-every-key.txt", "link-v2.txt"])
def test_a_link_with_options_on_every_page(name):
    result = read_link((SAVED / name).read_text().strip())
    assert result.analysis.view == CHOSEN | {"compare.by": "species", "tails.corner": "lower-upper"}
    assert result.analysis.preparation == Preparation(missing={"body_mass_g": 3750})
    assert result.sample.tau == pytest.approx(-0.12285019226399843, rel=1e-12)


def test_analysis_file_version_3():
    result = read_analysis_file((SAVED / "analysis-v3.kdecop").read_bytes())
    assert result.analysis.view.items() >= CHOSEN.items()
    assert not result.analysis.ignored
    assert result.roles == {"x": "p", "y": "q", "time": "day"}
    assert (preparation_steps(result), result.sample.n) == (("log returns",), 299)
    assert result.sample.tau == pytest.approx(0.42055644720440843, rel=1e-12)


def test_analysis_file_version_5():
    result = read_analysis_file((SAVED / "analysis-v5.kdecop").read_bytes())
    assert result.sample.names == ("detrended Level (m)", "rain")
    assert preparation_steps(result) == ("trend of 'Level' removed",)
    assert (result.sample.n, result.sample.cluster_count) == (240, 12)
    assert result.sample.tau == pytest.approx(0.1620924174597836, rel=1e-12)
    assert result.analysis.view["compare.kind"] == "clusters"


def test_analysis_file_version_6():
    result = read_analysis_file((SAVED / "analysis-v6.kdecop").read_bytes())
    joint = main_model(result.in_own_units)
    assert (result.sample.n, joint.sample.n, result.prepared.dates) == (25, 46, None)
    assert joint.per_year == 6.8982529596666105
    for stored, own in zip(joint.events.own, peaks_over_threshold(storms()).own, strict=True):
        np.testing.assert_array_equal(stored.rows, own.rows)
        assert (stored.years, stored.threshold) == pytest.approx((own.years, own.threshold))


def test_link_version_4():
    result = read_link((SAVED / "link-v4.txt").read_text().strip())
    events = result.prepared.events
    assert (result.sample.n, len(events.rows), events.own[1].threshold) == (81, 157, -0.03)


def test_maxima_of_an_older_link_still_begin_in_january():
    for kind, months in (("maxima", [1, 12]), ("none", None)):
        choices = {"preparation": {"events": kind, "event_months": [1, 12]}}
        assert current_link(choices, 3)["preparation"]["event_months"] == months


def test_link_version_3():
    result = read_link((SAVED / "link-v3.txt").read_text().strip())
    assert (result.sample.names[0], result.sample.n) == ("US stocks log return", 250)
    assert result.sample.tau == pytest.approx(0.7898795180722892, rel=1e-12)


def test_a_link_that_kept_the_levels_of_a_given_column_still_does():
    result = read_link((SAVED / "link-v1-levels.txt").read_text().strip())
    assert not result.analysis.ignored
    assert result.analysis.preparation == Preparation(
        transform="changes", transforms={"Inflation": "none"}
    )


@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_a_browsers_copy_of_the_settings(version):
    work = read_backup((SAVED / f"backup-v{version}.json").read_text()).work
    assert work.analysis.view == CHOSEN
    assert work.data.files == prices().data.files


def test_a_browsers_list_of_saved_links_version_1(tmp_path):
    (link,) = read_saved_links(json.loads((SAVED / "saved-links-v1.json").read_text()))
    store = Store(Path(shutil.copy(SAVED / "shares-v1.sqlite", tmp_path)))
    assert store.holds(link.id)
    store.delete(link.receipt)
    assert not store.holds(link.id)


def test_share_database_version_1(tmp_path):
    store = Store(Path(shutil.copy(SAVED / "shares-v1.sqlite", tmp_path)))
    receipt = Receipt("a316a6e41d26c71f5fe4737dd22d349a", "4736e429e90769fb8d597cf44a8eb307")
    later = store.save(b"later")
    result = read_analysis_file(store.load(receipt.id))
    assert preparation_steps(result) == ("log returns",)
    assert result.prepared.is_time_series
    assert (result.sample.n, result.analysis.ties) == (299, "average")
    assert result.sample.values[0] == pytest.approx([0.00637135, 0.00469039], abs=1e-8)
    assert result.fit.loglik == pytest.approx(91.90, abs=0.5)
    store.delete(receipt)
    with pytest.raises(InputError):
        store.load(receipt.id)
    assert store.load(later.id) == b"later"


def test_saved_work_version_1():
    result = read_analysis_file((SAVED / "work-v1.kdecop").read_bytes())
    table, analysis = result.table, result.analysis
    assert list(table.frame) == ["day", "rain", "wind", "surge"]
    assert table.ordered_columns == {"wind": ("low", "medium", "high")}
    assert table.frame[["rain", "surge"]].sum().tolist() == pytest.approx([-103.251, -16.454])
    assert [(file.name, file.options.decimal) for file in table.files] == [
        ("rain.csv", ","),
        ("surge.csv", ","),
    ]
    assert table.files[1].content.startswith(b"day;surge")
    assert table.notes[0].startswith("Joined on their dates: 2,891 rows matched")
    assert analysis.view == {
        "contents.dates": True,
        "tails.level": 0.25,
        "risk.x": 6.0,
        "report.title": "Storms",
        "report.notes": "Ours",
    }
    assert [(f.sections, f.choices.preparation.events) for f in analysis.findings] == [
        (("tails.count",), "none"),
        (("risk.event",), "peaks"),
    ]
    assert (result.sample.n, result.sample.tau) == (25, pytest.approx(0.48))
    assert result.fit.loglik == pytest.approx(11.07, abs=0.5)


def test_fit_json_version_1():
    fit = load_fit((SAVED / "fit-v1.json").read_text())
    assert (fit.method, fit.n, fit.knots) == ("TLL2nn", 569, 16)
    assert fit.pdf([0.1, 0.2]) == pytest.approx(1.6190897284763457, rel=1e-10)
    assert fit.cdf([0.1, 0.2]) == pytest.approx(0.05085429791749081, rel=1e-10)
    assert (fit.loglik, fit.edf) == (188.64523181249572, 24.67412739448689)
    assert fit.dep_measures()["kendall"] == 0.464817946419829
    assert fit.bandwidth.alpha == 0.3770055253024148
