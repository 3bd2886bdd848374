"""What the tests and the family fits say, in words and tables, for the pages and the report."""

import pandas as pd

from kdecop_app.state.workspace import Workspace
from kdecop_app.workflows.views import parameter_list, reference_tau
from kdecop_app.workflows.wording import number, p_value
from kdecop_engine import Copula, plain_reading, rank_families
from kdecop_engine.families import CORNERS, Family
from kdecop_engine.families.base import STRONGEST_TAU
from kdecop_engine.families.gaussian import Gaussian
from kdecop_engine.inference.ranking import NEAR_TIE, best_fit
from kdecop_engine.inference.reading import remembered_tests
from kdecop_engine.inference.resampling import SUBSAMPLE_ROWS

KERNEL = "Kernel estimate"

_CLEAR_GAP = 10
_TEST_TITLES = {
    "independence": "Independence",
    "radial_symmetry": "Radial symmetry",
    "exchangeability": "Exchangeability",
    "positive_quadrant": "Positive quadrant dependence",
}


def reading(work: Workspace) -> tuple[str, ...]:
    """The dependence in a few plain sentences."""
    series = work.prepared.is_time_series
    return work.remember("reading", lambda: plain_reading(work.sample, time_series=series))


def ranking_table(work: Workspace, *, all_rotations: bool = False) -> pd.DataFrame:
    """The fitted families as text, best first: each at its best rotation, or at all."""
    ranking = _ranking(work)
    shown = ranking if all_rotations else ranking.drop_duplicates("family")
    leaders = "tied for best" if shown["near_tie"].sum() > 1 else "best"
    return pd.DataFrame(
        {
            "Family": row.label,
            "Standing": leaders if row.near_tie else "",
            "AIC gap": number(row.aic_gap, 1),
            "BIC gap": number(row.bic_gap, 1),
            "Log-likelihood": number(row.loglik, 1),
            "Tau": number(row.tau, 2),
            "Parameters": ", ".join(parameter_list(row.copula)),
            "Tail limits": _tail_limits(row.copula),
        }
        for row in shown.itertuples()
    )


def ranking_caption(work: Workspace) -> str:
    """How to read `ranking_table`."""
    caption = (
        "Each family is fitted to the ranks by maximum likelihood, also turned so that its tail "
        "points at another corner. AIC and BIC weigh fit against the number of parameters; a gap "
        f"is the distance from the best, and AIC gaps up to {NEAR_TIE:g} count as ties. A tail "
        "limit is the family's chance that one column is extreme when the other is, far beyond "
        "the data; “low–high” means a low first column with a high second. The best of these "
        "may still fit badly."
    )
    return f"{caption} {subsample_note(work)}".strip()


def clearly_better_than_gaussian(work: Workspace) -> str | None:
    """The label of the best family, if the Gaussian is far behind it."""
    ranking = _ranking(work)
    gap = ranking.loc[ranking["family"] == "gaussian", "aic_gap"].min()
    return ranking["label"].iloc[0] if gap > _CLEAR_GAP else None


def tests_table(work: Workspace) -> pd.DataFrame:
    """The four tests as text."""
    tests = remembered_tests(work.sample, work.prepared.is_time_series)
    return pd.DataFrame(
        {
            "Test": f"{_TEST_TITLES[row.Index]}. {row.question}",
            "Finding": row.finding,
            "p-value": p_value(row.p_value) if row.testable else "–",
        }
        for row in tests.itertuples()
    )


def tests_caption(work: Workspace) -> str:
    """How to read `tests_table`."""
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


def subsample_note(
    work: Workspace, rows: int = SUBSAMPLE_ROWS, *, consecutive: bool = False
) -> str:
    """A sentence if only `rows` of the rows were used."""
    which = "the last" if consecutive else "a random"
    n = work.sample.n
    return f"This uses {which} {rows:,} of the {n:,} rows." if rows < n else ""


def matched_gaussian(work: Workspace) -> Family:
    """The Gaussian copula at the sample's tau."""
    return Gaussian.from_tau(min(max(reference_tau(work), -STRONGEST_TAU), STRONGEST_TAU))


def models(work: Workspace) -> dict[str, Copula]:
    """The copulas whose answers stand beside a count, by label."""
    best = best_fit(work.sample)
    return {
        KERNEL: work.fit,
        "Gaussian, same tau": matched_gaussian(work),
        f"Best family: {best.label}": best,
    }


def models_note(work: Workspace) -> str:
    """A sentence if one of `models` rests on fewer rows than the rest."""
    note = f"The best family was fitted to a random {SUBSAMPLE_ROWS:,} of the rows."
    return note if work.sample.n > SUBSAMPLE_ROWS else ""


def _ranking(work: Workspace) -> pd.DataFrame:
    return work.remember("ranking", lambda: rank_families(work.sample))


def _tail_limits(family: Family) -> str:
    limits = [
        "–".join("high" if high else "low" for high in CORNERS[corner]) + f" {number(limit, 2)}"
        for corner, limit in family.tail_limits.items()
        if limit >= 0.005
    ]
    return ", ".join(limits) or "0"
