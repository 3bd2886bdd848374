"""Whether the dependence is the same in all groups, at all times and given other columns."""

from contextlib import suppress

from kdecop_app.content.feature import Answer, Code, Feature, SplitColumns
from kdecop_app.features.compare import sections, splits
from kdecop_app.features.compare.options import CLUSTERS, GIVEN, GROUP, CompareOptions
from kdecop_app.features.compare.timeline import Timeline
from kdecop_app.state.workspace import Workspace
from kdecop_engine import InputError


def _split_columns(work: Workspace) -> SplitColumns:
    split, options = splits.chosen_split(work), work.options(CompareOptions)
    is_chosen = options != CompareOptions()
    if split.kind == GROUP:
        return SplitColumns((), {"split": str(split.column)}, CompareOptions(*split), is_chosen)
    if split.kind == CLUSTERS:  # those go with every file
        return SplitColumns((), {}, CompareOptions(*split), is_chosen)
    if split.kind == GIVEN:
        _, *also = given = splits.given_columns(work)
        return SplitColumns(given, {}, CompareOptions(*split, tuple(also)), is_chosen)
    dates = {"time": work.roles["time"]} if Timeline(work).is_dated else {}
    return SplitColumns((), dates, CompareOptions(*split, periods=options.periods), is_chosen)


def _code(work: Workspace) -> Code:
    """For a split that was asked for. Like the page, it skips what is refused."""
    if work.options(CompareOptions) != CompareOptions():
        with suppress(InputError):
            return sections.answer_of(work).code
    return Code((), ())


FEATURE = Feature(
    "Is the dependence the same throughout?",
    (sections.comparison,),
    (CompareOptions,),
    split=_split_columns,
    code=_code,
    answers=(Answer(sections.comparison.title, (sections.comparison,), (sections.comparison,)),),
)
