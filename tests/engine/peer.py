"""Our families as pyvinecopulib spells them."""

import numpy as np
import pyvinecopulib as pv


def peer_family(name):
    return getattr(pv.families, "indep" if name == "independence" else name)


def peer_of(copula):
    values = list(copula.parameters.values())
    if copula.name == "tawn":
        values = [*values[1:], values[0]]
    return pv.Bicop(
        family=peer_family(copula.name),
        rotation=copula.rotation,
        parameters=np.array(values).reshape(-1, 1),
    )
