"""The copula behind a `Joint`, with the candidates among which its intervals vary it."""

from dataclasses import fields
from typing import Any

from kdecop_engine.copulas.base import Copula
from kdecop_engine.copulas.families import FAMILIES, Family
from kdecop_engine.copulas.likelihood import best_fit, fit_rotations
from kdecop_engine.copulas.mixture import Mixture
from kdecop_engine.density import Fit, FitSettings, fit_sample
from kdecop_engine.density.matching import true_to_blocks
from kdecop_engine.risk.averaging import Candidate, Model, auto_model
from kdecop_engine.sample import Sample
from kdecop_engine.text.errors import InputError, check_choice

AUTO, KERNEL_COPULA = "auto", "kernel"
COPULA_KINDS = (AUTO, KERNEL_COPULA, *FAMILIES)


def fitted_model(sample: Sample, family: str | None, settings: dict[str, Any]) -> Model:
    """Without a `family`, any of the kernel estimate's `settings` ask for that estimate."""
    known = [field.name for field in fields(FitSettings)]
    for name in settings:
        check_choice("setting of the kernel estimate", name, known)
    if family is None:
        family = KERNEL_COPULA if settings else AUTO
    sample.check_density()
    if check_choice("family", family, COPULA_KINDS) == KERNEL_COPULA:
        return _kernel_model(sample, fit_sample(sample, FitSettings(**settings)))
    if settings:
        raise InputError(
            f"family={family!r} takes none of the kernel estimate's settings. Leave out "
            f"{' and '.join(settings)}, or use family='kernel'."
        )
    return auto_model(sample) if family == AUTO else _family_model(best_fit(sample, [family]))


def given_model(sample: Sample, copula: Copula) -> Model:
    """As from `fitted_model` if `copula` is these rows' own fit; otherwise it is taken as known."""
    if isinstance(copula, Fit) and copula.is_of(sample):
        return _kernel_model(sample, copula)
    if sample.is_monotone:
        return Model(copula, None, ())
    if isinstance(copula, Family) and any(
        fit.copula == copula for fit in fit_rotations(sample, copula.name)
    ):
        return _family_model(copula)
    if isinstance(copula, Mixture):
        own = auto_model(sample)
        if isinstance(own.copula, Mixture) and own.copula.shares == copula.shares:
            return own._replace(copula=copula)
    return Model(copula, None, ())


def _family_model(fit: Family) -> Model:
    return Model(fit, None, (Candidate(fit),))


def _kernel_model(sample: Sample, fit: Fit) -> Model:
    dependence = true_to_blocks(sample, fit)
    return Model(fit, None if dependence is fit else dependence, (Candidate(dependence),))
