"""Choosing the size of the basis and the weight of the penalty."""

import math

import numpy as np

from kdecop_engine.density.estimators.penalised.bases import Basis
from kdecop_engine.density.estimators.penalised.likelihood import PenalisedLikelihood
from kdecop_engine.sample import Sample

_FEWEST, _MOST = 9, 18
"""From R's default up to a bound on time: a Newton step costs the sixth power of the size."""

_COST_PER_PARAMETER = 1.5
"""In log-likelihood. AIC's 1 follows noise, and doubles the error under independence."""

_STEP, _SMALLEST = 4.0, 0.002
"""Penalties fall by this factor, √2 in the width of the equivalent kernel, down to the least."""
_HOPELESS = 8.0
"""The search ends once a score is this far below the best."""


def select_smoothing(sample: Sample, basis: Basis) -> tuple[float, int]:
    """The penalty, and the functions a side: nine as in R, or more for many rows or a ridge."""
    weakness = max(1 - abs(np.corrcoef(*sample.u.T).item(0, 1)), 0.01)
    # Rules of thumb: n^(1/5) is the usual rate for a spline's knots, and a ridge is about
    # √weakness wide. √n functions a side would leave one row for each coefficient.
    wanted = max(3 * sample.n**0.2, min(2.5 / math.sqrt(weakness), math.sqrt(sample.n)))
    size = min(max(round(wanted), _FEWEST), _MOST)
    # This leaves a nearly bilinear density; strong dependence is far from one, and starts lower.
    largest = sample.n * size**2 / 200 * min(2 * weakness, 1) ** 2
    return _best_penalty(PenalisedLikelihood(sample, basis, size), largest), size


def _best_penalty(likelihood: PenalisedLikelihood, largest: float) -> float:
    """Walk down from `largest`, each fit starting from the last."""
    scores, solution = [], None
    for penalty in largest / _STEP ** np.arange(math.log(largest / _SMALLEST, _STEP) + 1):
        solution = likelihood.maximise(penalty, solution, tolerance=0.3)
        influences = np.minimum(likelihood.influences(penalty, solution), 1)
        parameters = float(np.vdot(influences, likelihood.counts))
        scores.append(likelihood.loglik(solution) - _COST_PER_PARAMETER * parameters)
        if scores[-1] < max(scores) - _HOPELESS:
            break
    return float(f"{largest / _STEP ** _peak(scores):.3g}")


def _peak(scores: list[float]) -> float:
    """The position of the highest score, refined by a parabola through its neighbours."""
    best = int(np.argmax(scores))
    if best in (0, len(scores) - 1):
        return best
    before, top, after = scores[best - 1 : best + 2]
    return best + (after - before) / (2 * (2 * top - before - after))
