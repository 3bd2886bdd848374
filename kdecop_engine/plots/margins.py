"""The scales on which a copula density can be drawn."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from kdecop_engine.copulas.base import Copula
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.plots.text import plot_text
from kdecop_engine.text.errors import check_choice

NAME_LIMIT = 28


@dataclass(frozen=True)
class PlotScale:
    """A distribution given to both variables, and how the joint density is then best shown."""

    title: str
    unit: str
    cdf: Callable[[Floats], Floats]
    quantile: Callable[[Floats], Floats]
    density: Callable[[Floats], Floats]
    span: tuple[float, float]
    tick: float
    levels: tuple[float, ...]

    def axis_title(self, name: str) -> str:
        """The axis title for a column, safe to hand to Plotly."""
        return f"{plot_text(name, NAME_LIMIT)} ({self.unit})"

    def joint_density(self, copula: Copula, u: Floats) -> tuple[Floats, Floats]:
        """The quantiles of `u`, and the density on their grid; rows follow the first axis."""
        x = self.quantile(u)
        weight = self.density(x)
        return x, copula.pdf_grid(u, u) * np.outer(weight, weight)


_EXPONENTIAL_LEVELS = (0.002, 0.01, 0.025, 0.05, 0.1, 0.2, 0.5, 1, 2)

MARGINS = {
    "uniform": PlotScale(
        title="Uniform margins",
        unit="rank",
        cdf=np.asarray,
        quantile=np.asarray,
        density=np.ones_like,
        span=(0, 1),
        tick=0.25,
        levels=(0.2, 0.6, 1, 1.5, 2, 3, 5, 10, 20),
    ),
    "normal": PlotScale(
        title="Normal margins",
        unit="normal score",
        cdf=ndtr,
        quantile=ndtri,
        density=lambda x: np.exp(-x * x / 2) / np.sqrt(2 * np.pi),
        span=(-3.3, 3.3),
        tick=1,
        levels=(0.002, 0.01, 0.025, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5, 1),
    ),
    "exponential": PlotScale(
        title="Exponential margins",
        unit="exponential",
        cdf=lambda x: -np.expm1(-x),
        quantile=lambda u: -np.log1p(-u),
        density=lambda x: np.exp(-x),
        span=(0, 6),
        tick=1,
        levels=_EXPONENTIAL_LEVELS,
    ),
    "flipped": PlotScale(
        title="Flipped exponential margins",
        unit="flipped exp.",
        cdf=np.exp,
        quantile=np.log,
        density=np.exp,
        span=(-6, 0),
        tick=1,
        levels=_EXPONENTIAL_LEVELS,
    ),
}


def find_margin(name: str) -> PlotScale:
    """The entry of `MARGINS` called `name`."""
    return MARGINS[check_choice("margins", name, MARGINS)]
