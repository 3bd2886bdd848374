"""The four tests of dependence."""

from collections.abc import Iterator

import pandas as pd

from kdecop_app.content.blocks import Block, Note, TextTable
from kdecop_app.content.feature import Method, section
from kdecop_app.features.models import subsample_clause
from kdecop_app.state.workspace import Workspace
from kdecop_engine.dependence.hypotheses import remembered_tests
from kdecop_engine.sample.resampling import SUBSAMPLE_ROWS
from kdecop_engine.sample.sampling import FEWEST_SHIFTS
from kdecop_engine.text.sources import KALLENBERG
from kdecop_engine.text.wording import p_value

_P_HELP = "How often chance alone gives so strong a result. Up to 0.05 counts as a finding."
_TEST_TITLES = {
    "independence": "Independence",
    "radial_symmetry": "Radial symmetry",
    "exchangeability": "Exchangeability",
    "positive_quadrant": "Positive quadrant dependence",
}


def _method(work: Workspace) -> Method:
    pairings, signs = "permutations", "random signs"
    if work.sample.cluster_count:
        pairings = signs = "random signs for whole clusters"
    elif work.prepared.is_time_series:
        is_long = work.sample.n >= FEWEST_SHIFTS
        pairings = "circular shifts" if is_long else "simulated autoregressions"
        signs = "random signs for blocks of neighbouring rows"
    return Method(
        f"The four tests are kdecop's own, and build on the rank polynomials of {KALLENBERG}. "
        f"Independence and positive quadrant dependence were judged by {pairings}, and radial "
        f"symmetry and exchangeability by {signs}{subsample_clause(work, SUBSAMPLE_ROWS)}.",
        (KALLENBERG,),
    )


@section("tails.tests", "Tests of independence and symmetry", method=_method)
def four_tests(work: Workspace) -> Iterator[Block]:
    yield TextTable(_table(work), {"p-value": _P_HELP})
    note = "A test that finds nothing can still miss a weak effect, or a few rows in one corner."
    if work.sample.n > SUBSAMPLE_ROWS:
        note += f" The two symmetries are tested on a random {SUBSAMPLE_ROWS:,} rows."
    yield Note(note)


def _table(work: Workspace) -> pd.DataFrame:
    tests = remembered_tests(work.sample)
    return pd.DataFrame(
        {
            "Test": f"{_TEST_TITLES[row.Index]}. {row.question}",
            "Finding": row.finding,
            "p-value": p_value(row.p_value) if row.testable else "–",
        }
        for row in tests.itertuples()
    )
