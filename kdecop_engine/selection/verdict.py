"""How each textbook copula stands, and which to name. Every page and table asks here.

The first `Outcome` that applies is taken: too few rows; no relation; every family a plain misfit;
ties that leave the simplest near ties inseparable; independence among the near ties; or a name.
"""

from collections.abc import Iterable, Sequence
from enum import StrEnum
from typing import Literal, NamedTuple

from kdecop_engine.copulas.families import FAMILIES, Family
from kdecop_engine.copulas.likelihood import FamilyFit, fit_rotations
from kdecop_engine.density.weaknesses import SMALL_SAMPLE
from kdecop_engine.dependence.hypotheses import (
    has_trend,
    is_rejected,
    remembered_tests,
    telling_rows,
)
from kdecop_engine.sample import Sample
from kdecop_engine.selection.criterion import criterion, is_outdone_by_kernel, is_plain_misfit

NEAR_TIE = 4.0
"""A family within this many AIC units of the best cannot be told from it."""

Outcome = Literal["named", "rough", "none fits", "unrelated", "few rows", "few levels", "weak"]


class Standing(StrEnum):
    """A family's place among the others. None says that it fits, which only a test can judge."""

    NEAREST = "nearest"
    AS_GOOD = "about as good"
    WORSE = "fits less well"
    NEAREST_BUT_POOR = "nearest, but a poor fit"
    POOR = "poor fit"
    NOT_NEEDED = "not needed"
    UNJUDGED = "cannot be judged"


class Ranked(NamedTuple):
    """A family's best fit at one rotation, and how it compares."""

    fit: FamilyFit
    aic_gap: float
    standing: Standing


class Verdict(NamedTuple):
    """What the rows say of the families."""

    outcome: Outcome
    ranking: tuple[Ranked, ...]
    """The near ties, simplest first, and then the others by AIC."""
    lowest_aic: float
    """The `criterion` that gaps are measured from."""
    behind: Standing
    """That of a family which is no near tie, or of a rotation that was ruled out."""
    is_inseparable: bool
    """Whether ties leave too little to choose among the simplest near ties."""

    @property
    def first(self) -> Family:
        """The head of the ranking, whether or not it deserves to be named."""
        return self.ranking[0].fit.copula

    @property
    def nearest(self) -> Family | None:
        """The family to name, if any."""
        return self.first if self.outcome in ("named", "rough") else None

    @property
    def near_ties(self) -> tuple[Family, ...]:
        """The named family and its rivals, each at one rotation."""
        if self.nearest is None:
            return ()
        rivals = (r.fit.copula for r in self.ranking if r.standing is Standing.AS_GOOD)
        return each_family_once([self.nearest, *rivals])

    def place(self, copula: Family) -> Ranked | None:
        """That of its family at its rotation, unless the sign of the dependence ruled it out."""
        places = {(r.fit.copula.name, r.fit.copula.rotation): r for r in self.ranking}
        return places.get((copula.name, copula.rotation))

    def standing(self, copula: Family) -> Standing:
        """That of its family at its rotation."""
        return place.standing if (place := self.place(copula)) else self.behind


def choose_family(sample: Sample) -> Verdict:
    """The verdict on all families, reached once for each sample."""

    def compute() -> Verdict:
        sample.check_density()
        fits = [fit for name in FAMILIES for fit in fit_rotations(sample, name)]
        return judge_families(sample, fits)

    return sample.remember("verdict", compute)


def judge_families(sample: Sample, fits: Sequence[FamilyFit]) -> Verdict:
    """Order these fits, and give each its standing."""
    is_related = is_rejected(remembered_tests(sample), "independence")
    scores = {fit.copula: criterion(sample, fit.loglik, len(fit.copula.space)) for fit in fits}
    by_aic = sorted(scores, key=scores.__getitem__)
    gaps = {copula: scores[copula] - scores[by_aic[0]] for copula in by_aic}
    # Rounded as they are shown, so that the search's last digits decide nothing among equal fits.
    shown = {copula: round(gaps[copula], 1) for copula in scores}
    near = _simplest_first(
        sorted((c for c in shown if shown[c] <= NEAR_TIE), key=shown.__getitem__)
    )
    is_inseparable = _are_inseparable(sample, near)
    outcome = _outcome(sample, by_aic, near, is_related, is_inseparable)

    # The test of independence, and not AIC, says whether independence leads.
    if is_related:
        near.sort(key=lambda copula: not copula.space)
        standings, behind = _standings(outcome, near)
    elif outcome == "few rows" and (has_trend(sample) or sample.sampling.is_too_persistent):
        standings, behind = {}, Standing.UNJUDGED  # that test is no judge here, so AIC orders them
    else:
        near = [copula for copula in by_aic if not copula.space]
        standings = dict.fromkeys(near if outcome == "unrelated" else (), Standing.NEAREST)
        behind = Standing.NOT_NEEDED if outcome == "unrelated" else Standing.UNJUDGED
    fit_of = {fit.copula: fit for fit in fits}
    ranking = tuple(
        Ranked(fit_of[copula], gaps[copula], standings.get(copula, behind))
        for copula in dict.fromkeys([*near, *by_aic])
    )
    return Verdict(outcome, ranking, scores[by_aic[0]], behind, is_inseparable)


def each_family_once(copulas: Iterable[Family]) -> tuple[Family, ...]:
    """Each family at the rotation that comes first."""
    first: dict[str, Family] = {}
    for copula in copulas:
        first.setdefault(copula.name, copula)
    return tuple(first.values())


def _outcome(
    sample: Sample,
    by_aic: Sequence[Family],
    near: Sequence[Family],
    is_related: bool,
    is_inseparable: bool,
) -> Outcome:
    if telling_rows(sample) < SMALL_SAMPLE:
        return "few rows"
    if not is_related:
        return "unrelated"
    is_weak = not near[0].space
    if all(is_plain_misfit(sample, copula) for copula in by_aic):
        is_unclear = is_weak or is_inseparable or sample.has_few_levels
        return "none fits" if is_unclear or is_outdone_by_kernel(sample, by_aic[0]) else "rough"
    if is_inseparable:
        return "few levels"
    return "weak" if is_weak else "named"


def _standings(outcome: Outcome, near: Sequence[Family]) -> tuple[dict[Family, Standing], Standing]:
    """For related columns: those of the near ties, and that of all the others."""
    if outcome == "named":
        return dict.fromkeys(near, Standing.AS_GOOD) | {near[0]: Standing.NEAREST}, Standing.WORSE
    if outcome in ("rough", "none fits"):
        return {near[0]: Standing.NEAREST_BUT_POOR}, Standing.POOR
    return dict.fromkeys(near, Standing.UNJUDGED), Standing.WORSE


def _simplest_first(by_aic: Sequence[Family]) -> list[Family]:
    """By the number of parameters, and then by AIC; but of two twins, the unrotated comes first.

    To put every unrotated family first would call most small samples of a rotated Gumbel "Clayton".
    """
    shapes = [_shape(copula) for copula in by_aic]
    return sorted(by_aic, key=lambda c: (len(c.space), shapes.index(_shape(c)), c.rotation != 0))


def _shape(copula: Family) -> tuple[str, int]:
    """The same for twins. Joe is so like Clayton upside down that chance orders their AICs."""
    if copula.name == "joe":
        return "clayton", (copula.rotation + 180) % 360
    return copula.name, copula.rotation


def _are_inseparable(sample: Sample, near: Iterable[Family]) -> bool:
    """Two yes/no columns never separate families. Other ties do not if several simple ones tie."""
    sizes, columns = [len(copula.space) for copula in near], sample.column_ties
    simplest = sizes.count(max(min(sizes), 1)) + sizes.count(0)
    return (
        all(ties.levels == 2 for ties in columns)
        or (simplest >= 2 and any(ties.has_few_levels for ties in columns))
        or (simplest >= 4 and any(ties.is_heavy for ties in columns))
    )
