"""The strength of a link of any shape, by which the trees are chosen."""

import math

import numpy as np
from scipy.spatial import KDTree
from scipy.special import digamma

from kdecop_engine.dependence.information import equivalent_tau
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.sample import make_sample
from kdecop_engine.sample.resampling import subsample

_NEIGHBOURS, _MOST_ROWS = 8, 2_000


def strength(pair: Floats) -> float:
    """The mutual information on the scale of tau, or the size of tau itself if that is larger.

    Two effects of one cause have less information on each other than on the cause (Chow and Liu
    1968). That does not hold of tau, nor of Hoeffding's D.
    """
    if not np.ptp(pair, axis=0).all():
        return 0.0
    sample = make_sample(pair)
    u = subsample(sample, _MOST_ROWS).u
    # Tau is the steadier for weak links, so the information first gives up about a standard error.
    return max(abs(sample.tau), equivalent_tau(max(_information(u) - 0.5 / math.sqrt(len(u)), 0)))


def _information(u: Floats) -> float:
    """From nearest neighbours (Kraskov and others 2004). A kernel would blur a narrow curve."""
    u = u + np.random.default_rng(0).uniform(-0.4, 0.4, u.shape) / len(u)  # no equal distances
    reach = KDTree(u).query(u, [_NEIGHBOURS + 1], p=np.inf)[0][:, 0] - 1e-12
    within = [np.diff(np.sort(c).searchsorted([c - reach, c + reach]), axis=0) for c in u.T]
    return float(digamma(_NEIGHBOURS) + digamma(len(u)) - 2 * digamma(within).mean())
