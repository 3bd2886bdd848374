"""Ordered labels, from the file to the axes."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtri
from scipy.stats import kendalltau

from kdecop_app.content.blocks import Problem
from kdecop_app.features.catalogue import all_sections
from kdecop_app.features.pairs.screening import screened_columns
from kdecop_app.features.risk import event, quantiles
from kdecop_app.features.risk.simulation import simulation
from kdecop_app.output.code import python_snippet
from kdecop_app.preparation import Preparation, prepare
from kdecop_app.sharing import read_analysis_file, write_analysis_file
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import ReadOptions, read_table
from kdecop_engine import InputError, fit_joint, kdecop, make_sample, screen_pairs
from kdecop_engine.plots import cell_plot, contour_plot, rank_plot, surface_plot
from tests.app.analyses import changed, unzipped, uploaded
from tests.app.pages import checked, click, is_sound, page, pictures, said, words, work_in

TESTS = Path(__file__).parents[1]
AGREEMENT = ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"]
FREQUENCY = ["Never", "Rarely", "Sometimes", "Often", "Always"]
SIZES = ["S", "M, or so", "<b>L</b>"]


def survey(n=240):
    """Each answer is cut from its own noisy copy of the logarithm of `income`."""
    rng = np.random.default_rng(0)
    z = rng.normal(size=(n, 1)) + rng.normal(size=(n, 5))
    scales = {"smoker": ["no", "yes"], "clear": AGREEMENT, "visits": FREQUENCY, "size": SIZES}
    frame = pd.DataFrame(
        {name: pd.qcut(z[:, k], len(own), own) for k, (name, own) in enumerate(scales.items())}
    )
    return frame.assign(income=np.exp(z[:, 4]))


def tau_of(frame, x, y):
    return kendalltau(frame[x].cat.codes, frame[y].cat.codes).statistic


def read(labels, order=None):
    """A table whose column `q` holds these labels, in a shuffled order."""
    rng = np.random.default_rng(1)
    cells = rng.permutation(labels * 12)
    frame = pd.DataFrame({"a": rng.random(len(cells)), "b": rng.random(len(cells)), "q": cells})
    return read_table(frame.to_csv(index=False).encode(), "a.csv", ReadOptions(order=order))


def order_in(table):
    return list(table.ordered_columns.get("q", ()))


def test_a_survey_is_fitted_with_no_option(run):
    status, out = run("fit", TESTS / "app/downloads/likert_labels.csv", "--json")
    document = json.loads(out)
    assert (status, document["n"], round(document["sample_tau"], 3)) == (0, 150, 0.448)


@pytest.mark.parametrize(
    "scale",
    [
        "STRONGLY DISAGREE/DISAGREE/SOMEWHAT DISAGREE/NEITHER AGREE NOR DISAGREE/SOMEWHAT AGREE"
        "/AGREE/STRONGLY AGREE",
        "disagree strongly/disagree a little/agree a little/agree strongly",
        "Neutral/Agree/Strongly Agree",
        "Very dissatisfied/Unsatisfied/Neither/Satisfied/Very satisfied",
        "Not at all satisfied/Slightly satisfied/Moderately satisfied/Extremely satisfied",
        "Never/Almost never/Sometimes/Very often/Always",
        "Never/Monthly/Weekly/Daily",
        "low/medium/high",
        "Poor/Fair/Good/Very good/Excellent",
        "No/Yes",
        "FALSE/TRUE",
        "1 - Dire/2 - So-so/3/4 = Fine/10: Superb",
        "Cold (1)/Mild (2)/Hot (3)",
    ],
)
def test_common_scales_are_recognised(scale):
    assert order_in(read(scale.split("/"))) == scale.split("/")


@pytest.mark.parametrize(
    "labels",
    [
        "Agree/Disagree/Banana",
        "Agree/Often/Good",
        "Neutral/Undecided/Agree",
        "N/S/E/W",
        "1 High Street/2 Mill Lane/3 Low Road",
        "1 - Farming/45 - Building/80 - Teaching",
        "1 - Red/1 - Blue/2 - Green",
        "Yes/Don't know",
    ],
)
def test_no_order_is_guessed_for_other_labels(labels):
    table = read(labels.split("/"))
    assert not order_in(table)
    assert table.frame["q"].notna().all()


def test_spellings_share_a_level_and_non_answers_are_missing():
    others = ["Don’t know", "Not applicable", "Prefer not to say", "9 - Refused", "N/A"]
    table = read(["Agree", "agree", "Disagree", "Neutral", *others])
    assert table.frame["q"].value_counts(sort=False).tolist() == [12, 12, 24]
    assert all(label in " ".join(table.notes) for label in others[:4])


def test_forty_questions_get_one_note():
    rng = np.random.default_rng(2)
    frame = pd.DataFrame({f"q{k}": rng.choice(AGREEMENT[k % 3 :], 60) for k in range(40)})
    (note,) = uploaded(frame).table.notes
    assert "'Strongly disagree', 'Disagree', 'Neutral', 'Agree', 'Strongly agree'" in note


def test_measurements_come_first_and_yes_or_no_last():
    frame = survey()
    work = uploaded(frame)
    assert work.columns == ("income", "clear")
    assert screened_columns(work) == ("income", "clear", "visits")
    assert uploaded(frame.assign(age=frame["income"] + 1)).columns == ("income", "age")
    assert uploaded(frame[["smoker", "income"]]).columns == ("income", "smoker")


def test_the_users_order_overrules_and_leaves_out():
    table = read(AGREEMENT, {"q": ["agree", "Neutral", "Disagree"]})
    assert order_in(table) == ["Agree", "Neutral", "Disagree"]
    assert table.frame["q"].isna().sum() == 24
    assert "'Strongly agree'" in table.notes[-1]
    assert not order_in(read(AGREEMENT, {"q": []}))
    assert order_in(read(["S", "L"], {"q": ["S", "M", "L"]})) == ["S", "L"]
    with pytest.raises(InputError, match="no label 'Larg'"):
        read(["Small", "Large"], {"q": ["Small", "Larg"]})
    with pytest.raises(InputError, match="Only text"):
        read(AGREEMENT, {"a": ["1", "2"]})


def test_the_flag_takes_labels_with_commas_and_filters_still_apply(run, tmp_path):
    (frame := survey()).to_csv(path := tmp_path / "survey.csv", index=False)
    pair = "--x", "size", "--y", "clear"
    with pytest.raises(InputError, match="--order"):
        prepare(read_table(path.read_bytes(), path.name), ["size", "clear"])
    order = "--order", "size=S,M, or so, <b>L</b>"
    document = json.loads(run("fit", path, *pair, *order, "--keep", "smoker=yes", "--json")[1])
    assert document["n"] == 120
    assert document["sample_tau"] == pytest.approx(
        tau_of(frame[frame["smoker"] == "yes"], "size", "clear")
    )


def test_labels_are_put_in_order_on_data():
    frame = survey()[["size", "clear"]]
    app = page("data", uploaded(frame))
    assert "Put labels in order" in said(app)
    next(box for box in app.multiselect if box.label.startswith("Its labels")).set_value(SIZES)
    work = work_in(checked(click(app, "Use this order")))
    assert work.sample.tau == pytest.approx(tau_of(frame, "size", "clear"))


@pytest.mark.parametrize(
    "preparation",
    [
        Preparation(transform="changes"),
        Preparation(ar_filter=True),
        Preparation(events="maxima", event_column="income"),
        Preparation(ranges={"clear": (1, 3)}),
        Preparation(missing={"clear": 3}),
    ],
)
def test_steps_for_numbers_are_refused(preparation):
    with pytest.raises(InputError, match="labels"):
        prepare(uploaded(survey()).table, ["income", "clear"], preparation)


def test_a_dated_rating_is_offered_no_step_that_it_would_refuse():
    walks = np.exp(np.random.default_rng(4).normal(0, 0.02, (300, 2)).cumsum(axis=0))
    frame = pd.DataFrame(walks, columns=["p", "q"]).assign(
        day=pd.date_range("2020-01-01", periods=300), mood=pd.qcut(walks[:, 0], 5, FREQUENCY)
    )
    table = uploaded(frame).table
    pair = prepare(table, ["p", "mood"])
    assert "wander" in pair.series_warning
    assert pair.fix is None
    assert prepare(table, ["p", "q", "mood"]).fix.label == "Use log returns"


def test_the_library_takes_ordered_categoricals():
    frame = survey()
    tau = tau_of(frame, "size", "clear")
    assert kdecop(frame[["size", "clear"]]).sample_tau == pytest.approx(tau)
    assert screen_pairs(frame[["size", "clear"]])["tau"][0] == pytest.approx(tau)
    tens = pd.Categorical(10 * frame["size"].cat.codes, ordered=True)
    assert set(make_sample(frame.assign(size=tens)[["size", "clear"]]).values[:, 0]) == {0, 10, 20}


def test_each_label_stands_at_the_middle_of_its_block():
    sizes = pd.Categorical(np.repeat(SIZES, [20, 50, 30]), ["unused", *SIZES], ordered=True)
    frame = pd.DataFrame({"size": sizes, "y": np.arange(100) % 4})
    fit, middles = kdecop(frame), [0.1, 0.45, 0.85]
    for axis, places in (
        (contour_plot(fit, "uniform").layout.xaxis, middles),
        (contour_plot(fit).layout.xaxis, ndtri(middles)),
        (rank_plot(frame).layout.xaxis, middles),
        (cell_plot(frame).layout.xaxis, [0, 1, 2]),
    ):
        assert axis.ticktext == ("S", "M, or so", "&lt;b&gt;L&lt;/b&gt;")
        assert axis.tickvals == pytest.approx(places)
    floor = surface_plot(fit).layout.scene.xaxis
    assert floor.tickvals == pytest.approx(middles)
    assert floor.ticktext[2] == "<\u2060b>L<\u2060/b>"


def test_no_distribution_is_fitted_to_many_levels():
    rng = np.random.default_rng(3)
    grades = pd.cut(z := rng.normal(size=300), 20, labels=list("abcdefghijklmnopqrst"))
    joint = fit_joint(
        pd.DataFrame({"grade": grades, "y": z + rng.normal(size=300)}), family="gaussian"
    )
    assert joint.x.kind == "observed"
    assert set(joint.rvs(500, 0)["grade"]) <= set(grades)


def ratings():
    return changed(uploaded(survey()), columns=("clear", "visits"))


def test_every_section_works_or_says_why_not():
    work = ratings()
    sections = {k: s for k, s in all_sections().items() if not k.startswith("methods")}
    blocks = {key: section.blocks(work) for key, section in sections.items()}
    refused = {key for key in blocks if any(isinstance(b, Problem) for b in blocks[key])}
    assert refused == {"risk.design", "risk.sum", "risk.sum_curves", "risk.sum_models"}
    assert all(is_sound(picture) for own in blocks.values() for picture in pictures(own))
    for key in ("explore.estimate", "explore.reference", "pairs.matrix", "risk.pictures"):
        assert all("Never" in picture.json for picture in pictures(blocks[key]))


def test_risk_speaks_in_labels():
    frame = survey()
    asked = {"risk.x": 4.0, "risk.x_relation": "≥", "risk.y": 2.0, "risk.y_relation": "<"}
    work = changed(ratings(), asked | {"risk.given": 4.37, "risk.question": "sum"})
    count = ((frame["clear"] >= "Agree") & (frame["visits"] < "Rarely")).sum()
    assert "clear is at least 'Agree' and visits is below 'Rarely'" in said(page("risk", work, ()))
    assert f"in {count} of the 240 rows" in words(event.record, work)
    assert re.match(r"When clear is '[\w ]+', .* at most '\w+'", words(quantiles.answer, work))
    assert b"Strongly agree," in simulation(work).make()


def test_the_code_reproduces_an_order(tmp_path, monkeypatch):
    survey().to_csv(path := tmp_path / "survey.csv", index=False)
    table = read_table(path.read_bytes(), path.name, ReadOptions(order={"size": SIZES}))
    work = changed(Workspace.of_table(table), columns=("size", "clear"))
    monkeypatch.chdir(tmp_path)
    exec(python_snippet(work), names := {})
    assert names["fit"].to_json() == work.fit.to_json()
    assert names["sample"].labels == (tuple(SIZES), tuple(AGREEMENT))


def test_a_file_with_values_keeps_the_labels_and_one_of_ranks_hides_them():
    work = changed(ratings(), {"risk.x": 4.0}, preparation=Preparation("smoker", ("yes",)))
    whole = read_analysis_file(write_analysis_file(work, False, labels=True))
    assert whole.sample.labels == (tuple(AGREEMENT), tuple(FREQUENCY))
    assert list(whole.table.frame["smoker"].cat.categories) == ["yes"]
    content = write_analysis_file(work, pairs=True)
    assert not re.search("(?i)agree|never|yes", json.dumps(unzipped(content)[0]))
    assert read_analysis_file(content).sample.tau == whole.sample.tau == work.sample.tau


def test_analysis_file_version_4():
    work = read_analysis_file((TESTS / "saved/analysis-v4.kdecop").read_bytes())
    assert work.sample.labels == (tuple(AGREEMENT), tuple(AGREEMENT))
    assert (work.sample.n, round(work.sample.tau, 3)) == (150, 0.448)
