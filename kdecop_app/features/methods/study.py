"""The results of the simulation study, in tables and words."""

from collections.abc import Iterator

import pandas as pd

from kdecop_app.content.blocks import Block, Note, Picture, Text, TextTable
from kdecop_app.content.feature import section
from kdecop_app.paths import ASSETS
from kdecop_app.state.cache import PUBLIC, public
from kdecop_app.state.workspace import Workspace
from kdecop_engine.density import DEFAULT_METHOD
from kdecop_engine.plots.accuracy import study_plot
from kdecop_engine.study import summarise_methods
from kdecop_engine.study.simulation import yardstick
from kdecop_engine.text.wording import duration, number

STORED_STUDY = ASSETS / "study.csv"

METHODS_CAPTION = (
    "Averages over all copulas and sizes. 'Against' divides a method's error by the other's, and "
    "'at worst' is the largest such ratio; a win is a case where its error is the lowest. The "
    "gain is the share of the error that renormalising removes, by rescaling an estimate until its "
    "margins are uniform. It is larger for draws that were not ranked, as in the paper's table."
)


@section("methods.study", "The full study", is_general=True)
def full_study(work: Workspace) -> Iterator[Block]:
    yield from PUBLIC.get("study", lambda: tuple(_blocks(stored_study())))


def stored_study() -> pd.DataFrame:
    """What `kdecop study` wrote with its defaults."""
    return pd.read_csv(STORED_STUDY)


@public
def stored_headline() -> str:
    return study_headline(stored_study())


def study_headline(study: pd.DataFrame) -> str:
    """Which method wins most often, and by how much."""
    summary = summarise_methods(study)
    name, best = next(summary.iterrows())
    return (
        f"Each method was fitted to {study['replications'].min():,} samples of each size from "
        f"{study['scenario'].nunique()} known copulas. {name} has the lowest error in "
        f"{best['wins']:.0f} of the {len(study) // len(summary)} cases, and on average "
        f"{best['relative']:.0%} of the error of {DEFAULT_METHOD}, the paper's recommendation."
    )


def _blocks(study: pd.DataFrame) -> Iterator[Block]:
    yield Text(study_headline(study))
    caption = (
        "Further left is more accurate. Bars, often shorter than the dots, span two standard "
        "errors either way. Each panel has its own scale. The mixtures blend two or three bell "
        "shapes."
    )
    yield Picture("study", study_plot(study), caption)
    yield TextTable(methods_table(study))
    yield Note(METHODS_CAPTION)
    yield Note("These results are stored. The command “kdecop study” repeats the simulation.")


def methods_table(study: pd.DataFrame) -> pd.DataFrame:
    """A row of text for each method, best first."""
    summary = summarise_methods(study)
    columns = {
        "Method": summary.index,
        "Mean error": [number(error, 3) for error in summary["iae"]],
        f"Against {yardstick(study)}": [number(ratio, 2) for ratio in summary["relative"]],
        "At worst": [number(ratio, 2) for ratio in summary["worst"]],
        "Wins": [str(wins) for wins in summary["wins"]],
        "Gain": [f"{number(100 * gain, 0)}%" for gain in summary["gain"]],
        "Gain, unranked": [f"{number(100 * gain, 0)}%" for gain in summary["gain_unranked"]],
    }
    for n in study["n"].unique():
        columns[f"Time, {n:,} rows"] = [duration(time) for time in summary[f"seconds_{n}"]]
    return pd.DataFrame(columns)
