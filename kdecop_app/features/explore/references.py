"""The textbook copulas that stand beside the estimate, and which of them is the reference."""

from typing import NamedTuple

from kdecop_app.content.feature import Method
from kdecop_app.features import models
from kdecop_app.features.explore.options import NEAREST, ExploreOptions
from kdecop_app.state.workspace import Workspace
from kdecop_engine.copulas.families import FAMILIES, MAX_TAU, Family
from kdecop_engine.copulas.likelihood import fitted_reference
from kdecop_engine.selection.ranking import NEAR_TIE
from kdecop_engine.text.wording import number


class Reference(NamedTuple):
    """A family at one rotation, as it is drawn, and how it ranks if it is the best fit."""

    copula: Family
    aic_gap: float | None
    """None if it says nothing about this copula."""
    standing: str


def reference_arguments(work: Workspace) -> tuple[str, int | None]:
    """The reference's family and rotation. Picture, map and test all start from these."""
    options = work.options(ExploreOptions)
    if options.reference == NEAREST:
        return _nearest(work).name, _nearest(work).rotation
    if options.rotation in FAMILIES[options.reference].rotations:
        return options.reference, options.rotation
    named = (f for f in models.choice(work).near_ties if f.name == options.reference)
    return options.reference, next((f.rotation for f in named if options.fitted), None)


def chosen_reference(work: Workspace) -> Family:
    return _member(work, *reference_arguments(work))


def candidates(work: Workspace) -> tuple[Reference, ...]:
    """Best first: each family once, or at every rotation. The reference is always among them."""
    key = "candidates", work.options(ExploreOptions)
    return work.remember(key, lambda: tuple(_candidates(work)))


def _candidates(work: Workspace) -> list[Reference]:
    chosen, named = chosen_reference(work), models.choice(work).near_ties
    ranked = {(row.family, row.rotation): row for row in models.ranking(work).itertuples()}
    keys = list(dict.fromkeys([*ranked, (chosen.name, chosen.rotation)]))
    if not work.options(ExploreOptions).rotations:
        turns = dict(reversed(keys)) | {family.name: family.rotation for family in named}
        keys = [
            key for key in keys if turns[key[0]] == key[1] or key == (chosen.name, chosen.rotation)
        ]
    copulas = [
        chosen if key == (chosen.name, chosen.rotation) else _member(work, *key) for key in keys
    ]
    if not work.options(ExploreOptions).fitted:
        return [Reference(copula, None, "") for copula in copulas]
    if work.sample.sampling.is_too_persistent:
        return [Reference(copula, None, "cannot be judged") for copula in copulas]
    gaps = (ranked[key].aic_gap if key in ranked else None for key in keys)
    return [
        Reference(copula, gap, "poor fit" if gap is None else _standing(work, copula, gap))
        for copula, gap in zip(copulas, gaps, strict=True)
    ]


def reference_standing(work: Workspace) -> str:
    chosen = chosen_reference(work)
    return next(found.standing for found in candidates(work) if found.copula == chosen)


def origin(work: Workspace) -> str:
    """How the references get their parameters, as a phrase."""
    if work.options(ExploreOptions).fitted:
        return "fitted by maximum pseudo-likelihood"
    tau = models.reference_tau(work)
    allowance = "" if tau == work.sample.tau else " once ties are allowed for"
    held = f", but held to ±{MAX_TAU}" if abs(tau) > MAX_TAU else ""
    return f"matched to the data's Kendall's tau ({number(tau, 2)}{allowance}){held}"


def reference_method(work: Workspace) -> Method:
    return Method(f"Reference copulas were {origin(work)}.")


def _nearest(work: Workspace) -> Family:
    """The family that the headline names, or else the best."""
    choice = models.choice(work)
    if choice.outcome == "unrelated":
        return FAMILIES["independence"].from_tau(0)
    return choice.nearest or models.ranking(work)["copula"].iloc[0]


def _member(work: Workspace, name: str, rotation: int | None) -> Family:
    options = work.options(ExploreOptions)
    return work.remember(
        ("reference", name, rotation, options.fitted, options.df),
        lambda: fitted_reference(
            work.sample, name, rotation, match_tau=not options.fitted, df=options.df
        ),
    )


def _standing(work: Workspace, fitted: Family, aic_gap: float) -> str:
    outcome, is_nearest = models.choice(work).outcome, fitted == _nearest(work)
    if outcome in ("rough", "none fits", "misses asymmetry"):
        return "nearest, but a poor fit" if is_nearest else "poor fit"
    if outcome == "named":
        if fitted in models.choice(work).near_ties:
            return "nearest" if is_nearest else "about as good"
        return "fits worse" if aic_gap > NEAR_TIE else "close"
    if outcome == "unrelated":
        return "nearest" if is_nearest else "not needed"
    if aic_gap > NEAR_TIE:
        return "fits worse"
    return "best, but uncertain" if is_nearest else "about as good"
