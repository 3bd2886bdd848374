"""The simulation lab: as a lesson, in stored analyses and in the report."""

from dataclasses import replace
from pathlib import Path

import pytest

from kdecop_app.features.catalogue import section_keys
from kdecop_app.features.learn import lab
from kdecop_app.features.learn.lessons.lab import LESSON, values_of
from kdecop_app.features.learn.lessons.links import link_parameters, read_link
from kdecop_app.output.backup import read_backup
from kdecop_app.state.workspace import Workspace
from kdecop_engine import InputError
from kdecop_engine.copulas.families import FAMILIES
from tests.app.analyses import changed
from tests.app.pages import click, go_to, page, pictures, said, set_work, words, work_in

SAVED = Path(__file__).parents[1] / "saved"


@pytest.mark.parametrize("truth", lab.TRUTHS)
def test_every_truth_of_the_lab_can_be_drawn_at_its_strongest(truth):
    experiment = lab.Experiment(truth, -0.9, rows=200, methods=("TLL2",))
    work = changed(Workspace.of_example("penguins"), {"contours.margins": "uniform"})
    assert len(pictures(lab.lab.blocks(work.with_options(experiment)))) == 2
    if truth in FAMILIES and truth != "independence":
        assert experiment.sample.tau == pytest.approx(-0.9, abs=0.03)


def test_the_labs_error_falls_with_more_rows_and_changes_with_the_sample():
    experiment = lab.Experiment("clayton", rows=200, methods=("TLL2",))
    error = experiment.errors["TLL2"]
    assert replace(experiment, rows=10_000).errors["TLL2"] < error / 2
    assert replace(experiment, draw=2).errors["TLL2"] != error
    assert replace(experiment, methods=("MR", "TLL2")).errors["TLL2"] == error


def test_a_stored_experiment_opens_in_the_lesson_as_the_report_shows_it(few_methods):
    work = read_backup((SAVED / "backup-v1.json").read_text("utf-8")).work
    app = click(page("methods", work, folds=()), "Open the simulation lab")
    assert "estimates from 100 rows" in said(app) and not app.warning
    assert lab.lab.blocks(work)[0].text in said(app)

    other = work.with_options(lab.Experiment("frank", -0.35, 50, 1_000_000, ("T", "MR")))
    set_work(go_to(app, "share"), other)
    assert lab.lab.blocks(other)[0].text in said(go_to(app, "learn"))


def test_an_experiment_enters_the_report_only_when_asked():
    work = Workspace.of_example("penguins")
    app = page("learn", work)
    app.button_group[0].set_value("lab").run()
    app.multiselect[0].set_value(["T"]).run()
    shown = said(click(app, "Draw a new sample"))
    assert work_in(app).analysis == work.analysis
    kept = work_in(click(app, "Add to report"))
    assert app.session_state["visit"].page == "share"
    assert kept.options(lab.Experiment) == lab.Experiment(draw=2, methods=("T",))
    assert [finding.sections for finding in kept.analysis.findings] == [("methods.lab",)]
    assert words(lab.lab, kept).partition(". ")[0] in shown


def test_commands_name_the_lab_as_they_did():
    assert {"methods.lab", "methods.study"} <= set(section_keys(["methods"]))


@pytest.mark.parametrize("methods", [(), ("MR", "auto")])
def test_a_link_holds_any_experiment(methods):
    experiment = lab.Experiment("mixture-2", -0.85, 50, 1_000_000, methods)
    values = {**LESSON.defaults, **values_of(experiment)}
    link = link_parameters(LESSON, values)
    assert read_link(link) == (LESSON, values)
    assert LESSON.scene(**values | {"show": "errors"}).figures
    for faulty in ("", "MR-", "MR-best"):
        with pytest.raises(InputError, match="'methods'"):
            read_link(link | {"methods": faulty})
