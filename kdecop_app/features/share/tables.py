"""Results as tables for other programs."""

import numpy as np
import pandas as pd

from kdecop_engine import Fit, Sample
from kdecop_engine.copulas.base import grid_points

GRID_SIDE = 100


def density_grid(fit: Fit) -> pd.DataFrame:
    """The density and distribution function at the centres of equal cells of the unit square."""
    centres = (np.arange(GRID_SIDE) + 0.5) / GRID_SIDE
    points = grid_points(centres, centres)
    table = pd.DataFrame(points, columns=_rank_names(fit.names))
    return table.assign(density=fit.pdf(points), cdf=fit.cdf(points))


def pseudo_observations(sample: Sample) -> pd.DataFrame:
    """Each complete row's ranks over n + 1, in the order in which the rows were analysed."""
    return pd.DataFrame(sample.u, columns=_rank_names(sample.names))


def _rank_names(names: tuple[str, str]) -> list[str]:
    return [f"u ({names[0]})", f"v ({names[1]})"]
