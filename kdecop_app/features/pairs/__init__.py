"""Which pairs of a table's columns deserve a look."""

from contextlib import suppress

from kdecop_app.content.feature import Answer, Code, Feature, clusters_argument
from kdecop_app.features.pairs import network, sections
from kdecop_app.features.pairs.options import PairOptions
from kdecop_app.features.pairs.screening import columns_to_share, screen
from kdecop_app.state.workspace import Workspace
from kdecop_engine import InputError


def _code(work: Workspace) -> Code:
    """The table of pairs, once any of this page's options is set."""
    if work.options(PairOptions) != PairOptions():
        with suppress(InputError):
            prepared = screen(work).prepared
            settings = f"time_series={prepared.is_time_series}, seed={work.analysis.seed}"
            rows = clusters_argument(prepared) or ", own_rows=prepare_pairs(table, columns, steps)"
            lines = [
                f"columns, steps = {list(prepared.frame)!r}, {prepared.preparation.as_code()}",
                "screened = prepare(table, columns, steps).frame",
                f"print(screen_pairs(screened, {settings}{rows}).to_string())",
            ]
            names = ("screen_pairs", *["prepare_pairs"] * (prepared.clusters is None))
            return Code(names, lines, needs_table=True)
    return Code((), ())


FEATURE = Feature(
    "Which pairs deserve a look?",
    (sections.summary, sections.matrix, network.network, sections.all_pairs),
    (PairOptions,),
    columns=columns_to_share,
    code=_code,
    answers=(
        Answer(sections.summary.title, (sections.summary, sections.matrix), (sections.all_pairs,)),
        Answer(network.network.title, (network.network,), asked_by=("pairs.network=",)),
    ),
)
