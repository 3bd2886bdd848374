"""The results of the simulation study, in tables and words."""

from collections.abc import Iterator

import pandas as pd

from kdecop_app.content.blocks import Block, Help, Picture, Text, TextTable
from kdecop_app.content.feature import section
from kdecop_app.features.plain_methods import SOURCE, plain_method, source_help
from kdecop_app.paths import ASSETS
from kdecop_app.state.cache import PUBLIC, public
from kdecop_app.state.workspace import Workspace
from kdecop_engine.density import DEFAULT_METHOD
from kdecop_engine.plots.accuracy import study_plot
from kdecop_engine.study import summarise_methods
from kdecop_engine.study.simulation import yardstick
from kdecop_engine.text.sources import NAGLER
from kdecop_engine.text.wording import duration, number

STORED_STUDY = ASSETS / "study.csv"


@section("methods.study", "The simulation study", is_general=True)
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
        f"{study['scenario'].nunique()} known copulas. The lowest error in {best['wins']:.0f} of "
        f"the {len(study) // len(summary)} cases belongs to {name} "
        f"({plain_method(str(name)).label.lower()}). On average, its error is "
        f"{best['relative']:.0%} of that of {DEFAULT_METHOD}, the default."
    )


def _blocks(study: pd.DataFrame) -> Iterator[Block]:
    yield Text(study_headline(study))
    caption = (
        "Each panel is one known copula, on its own scale. Further left is more accurate. Bars "
        "reach two standard errors either way."
    )
    yield Picture("study", study_plot(study), caption)
    table = methods_table(study)
    table[SOURCE] = [plain_method(method).account.origin for method in table["Method"]]
    yield TextTable(table, meanings(study) | source_help(table["Method"]))


def meanings(study: pd.DataFrame) -> Help:
    """Of the columns of `methods_table`."""
    return {
        "Mean error": "The mean distance from the true density, over all copulas and sample sizes.",
        f"Against {yardstick(study)}": f"The method's error divided by that of {yardstick(study)}.",
        "At worst": f"The largest ratio to the error of {yardstick(study)} in any one case.",
        "Wins": "The number of cases in which the method has the lowest error.",
        "Gain": "The share of the error that is removed by rescaling to uniform margins.",
        "Gain, unranked": f"The same gain for draws that were not ranked, as in {NAGLER}.",
    }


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
