"""The four tests of dependence."""

from collections.abc import Iterator

import pandas as pd

from kdecop_app.features.blocks import Block, Note, TextTable
from kdecop_app.features.feature import Method, section
from kdecop_app.features.models import subsample_clause, subsample_note
from kdecop_app.features.wording import p_value
from kdecop_app.state.workspace import Workspace
from kdecop_engine.inference.reading import remembered_tests
from kdecop_engine.sources import KALLENBERG

_TEST_TITLES = {
    "independence": "Independence",
    "radial_symmetry": "Radial symmetry",
    "exchangeability": "Exchangeability",
    "positive_quadrant": "Positive quadrant dependence",
}


def _method(work: Workspace) -> Method:
    series = work.prepared.is_time_series
    pairings = "circular shifts" if series else "permutations"
    signs = "random signs for blocks of neighbouring rows" if series else "random signs"
    return Method(
        f"Independence was tested with rank polynomials after {KALLENBERG}; it and positive "
        f"quadrant dependence were judged by {pairings}, and radial symmetry and exchangeability "
        f"by {signs}{subsample_clause(work, consecutive=series)}.",
        (KALLENBERG,),
    )


@section("tails.tests", "Is it more than noise?", method=_method)
def four_tests(work: Workspace) -> Iterator[Block]:
    yield TextTable(_table(work))
    yield Note(_caption(work))


def _table(work: Workspace) -> pd.DataFrame:
    tests = remembered_tests(work.sample, work.prepared.is_time_series)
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
        "finding, and 0.001 is the least that these tests can give. A larger one does not prove "
        "that there is nothing to find."
    ]
    if series := work.prepared.is_time_series:
        sentences.append("The rows are a time series, so neighbours are resampled together.")
        if (n := work.sample.n) < 1000:
            sentences.append(
                f"With {n} rows, that keeps the p-value for independence from falling much below "
                f"{1 / n:.1g}, however strong the link."
            )
    return " ".join([*sentences, subsample_note(work, consecutive=series)]).strip()
