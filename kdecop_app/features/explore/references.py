"""The textbook copulas that stand beside the estimate, and which of them is the reference."""

from collections.abc import Iterator
from typing import NamedTuple

from kdecop_app.content.feature import Method
from kdecop_app.features import models
from kdecop_app.features.explore.options import NEAREST, ExploreOptions
from kdecop_app.state.workspace import Workspace
from kdecop_engine.copulas.families import FAMILIES, MAX_TAU, Family
from kdecop_engine.copulas.likelihood import fitted_reference
from kdecop_engine.selection.verdict import Standing, each_family_once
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
        return _key(models.choice(work).first)
    if options.rotation in FAMILIES[options.reference].rotations:
        return options.reference, options.rotation
    if not options.fitted:
        return options.reference, None
    return next(_key(f) for f in _ranked(work) if f.name == options.reference)


def chosen_reference(work: Workspace) -> Family:
    return _member(work, *reference_arguments(work))


def candidates(work: Workspace) -> tuple[Reference, ...]:
    """Nearest first: each family once, or at every rotation. The reference is always among them."""
    key = "candidates", work.options(ExploreOptions)
    return work.remember(key, lambda: tuple(_candidates(work)))


def _candidates(work: Workspace) -> Iterator[Reference]:
    chosen, ranked = chosen_reference(work), _ranked(work)
    listed = ranked if work.options(ExploreOptions).rotations else each_family_once(ranked)
    for key in dict.fromkeys(map(_key, [*ranked, chosen])):
        if key == _key(chosen):
            yield _reference(work, chosen)
        elif key in map(_key, listed):
            yield _reference(work, _member(work, *key))


def reference_standing(work: Workspace) -> str:
    return _reference(work, chosen_reference(work)).standing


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


def _ranked(work: Workspace) -> list[Family]:
    return [ranked.fit.copula for ranked in models.choice(work).ranking]


def _key(copula: Family) -> tuple[str, int]:
    return copula.name, copula.rotation


def _member(work: Workspace, name: str, rotation: int | None) -> Family:
    options = work.options(ExploreOptions)
    return work.remember(
        ("reference", name, rotation, options.fitted, options.df),
        lambda: fitted_reference(
            work.sample, name, rotation, match_tau=not options.fitted, df=options.df
        ),
    )


def _reference(work: Workspace, copula: Family) -> Reference:
    """A standing is that of a family's best fit, so a copula that is matched by tau shows none."""
    if not work.options(ExploreOptions).fitted:
        return Reference(copula, None, "")
    verdict = models.choice(work)
    place, standing = verdict.place(copula), verdict.standing(copula)
    gap = place.aic_gap if place and standing is not Standing.UNJUDGED else None
    return Reference(copula, gap, standing.value)
