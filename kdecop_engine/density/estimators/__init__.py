"""The estimators. A new one is a module here and a line in `ESTIMATORS`."""

from typing import Any

from kdecop_engine.density.estimators import (
    auto,
    bernstein,
    beta,
    glued,
    inversion,
    mirror,
    nearest,
    penalised,
    tapered,
    transformation,
)
from kdecop_engine.density.estimators.base import Bandwidth, Estimator

ESTIMATORS: dict[str, Estimator[Any]] = {
    "MR": mirror.MR,
    "beta": beta.BETA,
    "bern": bernstein.BERN,
    "T": transformation.T,
    "TLL1": transformation.TLL1,
    "TLL2": transformation.TLL2,
    "TLL1nn": nearest.TLL1NN,
    "TLL2nn": nearest.TLL2NN,
    "TTPI": tapered.TTPI,
    "TTCV": tapered.TTCV,
    "auto": auto.AUTO,
    "pspl": penalised.PSPL,
    "pbern": penalised.PBERN,
    "np": inversion.NP,
    "ks": glued.KS,
}

__all__ = ["ESTIMATORS", "Bandwidth", "Estimator"]
