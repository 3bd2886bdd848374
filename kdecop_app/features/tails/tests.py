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
        f"Independence was tested with rank polynomials after {KALLENBERG}; it and positive "
        f"quadrant dependence were judged by {pairings}, and radial symmetry and exchangeability "
        f"by {signs}{subsample_clause(work, SUBSAMPLE_ROWS)}.",
        (KALLENBERG,),
    )


@section("tails.tests", "Tests of independence and symmetry", method=_method)
def four_tests(work: Workspace) -> Iterator[Block]:
    yield TextTable(_table(work))
    yield Note(_caption(work))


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


def _caption(work: Workspace) -> str:
    sentences = [
        "A p-value is how often noise alone gives so strong a sign. Up to 0.05 counts as a "
        "finding; a larger one does not prove that there is nothing to find. These tests weigh "
        "all the rows, so they can miss what a few do in one corner."
    ]
    if allowance := work.prepared.allowing("The tests allow for {}."):
        sentences.append(allowance)
    if work.sample.n > SUBSAMPLE_ROWS:
        sentences.append(f"The two symmetries are tested on a random {SUBSAMPLE_ROWS:,} rows.")
    return " ".join(sentences)
