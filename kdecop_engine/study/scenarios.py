"""The eight true copulas of the study."""

from typing import NamedTuple

from kdecop_engine.copulas.base import Copula
from kdecop_engine.copulas.families import reference_copula
from kdecop_engine.study.mixture import Component, GaussianMixture


class Scenario(NamedTuple):
    """A true copula, and its name for readers."""

    title: str
    copula: Copula


def _mixture(title: str, *components: Component) -> Scenario:
    return Scenario(title, GaussianMixture(components))


MIXTURES = {
    "mixture-1": _mixture(
        "Mixture I",
        Component(0.5, mean=(0, 0), sd=(1, 1), rho=0),
        Component(0.5, mean=(1.5, 2), sd=(1.5, 1.5), rho=0.9),
    ),
    "mixture-2": _mixture(
        "Mixture II",
        Component(0.4, mean=(0, -1), sd=(1, 1), rho=-0.9),
        Component(0.35, mean=(0, 2), sd=(1, 1.5), rho=0.5),
        Component(0.25, mean=(2.5, 1), sd=(1, 1.2), rho=0.8),
    ),
    "mixture-3": _mixture(
        "Mixture III",
        Component(0.5, mean=(-1.2, 1.2), sd=(1, 1), rho=0.8),
        Component(0.5, mean=(1.2, -1.2), sd=(1, 1), rho=0.8),
    ),
}
"""The paper prints no parameters for its mixtures, so these only resemble its figure."""

SCENARIOS = {
    "independence": Scenario("Independence", reference_copula("independence", 0)),
    "gaussian-0.3": Scenario("Gaussian, τ = 0.3", reference_copula("gaussian", 0.3)),
    "gaussian-0.7": Scenario("Gaussian, τ = 0.7", reference_copula("gaussian", 0.7)),
    "gumbel-0.3": Scenario("Gumbel, τ = 0.3", reference_copula("gumbel", 0.3)),
    "gumbel-0.7": Scenario("Gumbel, τ = 0.7", reference_copula("gumbel", 0.7)),
    **MIXTURES,
}
