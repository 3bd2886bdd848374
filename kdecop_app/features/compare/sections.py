"""The answer on Compare, and the notice on Explore, Tails and Risk that leads to it."""

from collections.abc import Iterator

from kdecop_app.content.blocks import Block, Buttons, Caution, Move
from kdecop_app.content.feature import section
from kdecop_app.features.compare import splits
from kdecop_app.features.compare.answer import Answer, answer_blocks
from kdecop_app.features.compare.clusters import within_and_between
from kdecop_app.features.compare.given import given_others
from kdecop_app.features.compare.groups import (
    by_group,
    by_season,
    pooling_sentences,
    seasons_sentences,
)
from kdecop_app.features.compare.keeping import keep_a_group, keep_a_period
from kdecop_app.features.compare.options import CLUSTERS, GROUP, SEASON, TIME, CompareOptions
from kdecop_app.features.compare.periods import change_sentences, over_time
from kdecop_app.features.compare.timeline import Timeline
from kdecop_app.state.workspace import Workspace

_QUICK_CELLS = 20_000


def answer_of(work: Workspace) -> Answer:
    """For the split that is in use."""

    def compute() -> Answer:
        kind, column = splits.chosen_split(work)
        if kind == TIME:
            return over_time(work, work.options(CompareOptions).periods)
        if kind == GROUP:
            return by_group(work, str(column))
        if kind == CLUSTERS:
            return within_and_between(work, str(column))
        if kind == SEASON:
            return by_season(work, str(column))
        return given_others(work, splits.given_columns(work))

    return work.remember(("comparison", work.options(CompareOptions)), compute)


@section(
    "compare.answer",
    "Is the dependence the same throughout?",
    needs="split",
    method=lambda work: answer_of(work).method,
    kernel=True,
)
def comparison(work: Workspace) -> Iterator[Block]:
    yield from answer_blocks(work, answer_of(work), work.options(CompareOptions))


@section("explore.notice", "These rows are not one population")
def notice(work: Workspace) -> Iterator[Block]:
    """Nothing, unless groups or a change over time make the headline mislead."""
    if (found := splits.notice(work)) is None:
        return
    timeline = Timeline(work)
    if found.is_seasonal:
        said, label = seasons_sentences(work, found.kind, found.taus), "Compare the months"
        ways = {}
    elif found.row is None:
        said = pooling_sentences(work, found.kind, work.name_of(found.column), found.taus)
        label, ways = "Compare the groups", keep_a_group(work, found.column)
    elif starts := timeline.first_of_their_dates(found.all_rows):
        said = ["These rows mix different periods.", *change_sentences(timeline, found)]
        label, ways = "Compare over time", keep_a_period(work, starts)
    else:  # the rows of the first date are in no order of time
        return
    yield Caution(" ".join(said))
    yield Buttons({label: open_split(splits.noticed_split(work, found))}, icon="arrow_forward")
    if ways:
        yield Buttons(ways, icon="filter_alt", is_quiet=True)


def is_notice_quick(work: Workspace) -> bool:
    """Whether it is ready in a blink, so that the plots need not be drawn first."""
    return work.sample.n * (1 + len(splits.screened_columns(work))) <= _QUICK_CELLS


def open_split(split: splits.Split) -> Move:
    return Move(lambda analysis: analysis.with_options(CompareOptions(*split)), opens="compare")
