"""Our copulas inside pyvinecopulib's vine. That library is slow to import, and so is this."""

from collections.abc import Callable, Iterator
from typing import Any, Self

import numpy as np
from pyvinecopulib import FitControlsVinecop
from pyvinecopulib.core import BicopBase, VinecopBase

from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.vine.links import Link
from kdecop_engine.vine.strength import strength

# The vine needs a logarithm everywhere, and a kernel estimate can underflow far from its rows.
_LEAST_DENSITY = 1e-12


class HostedPair(BicopBase):
    """A link's copula, with its arguments in either order."""

    def __init__(self, link: Link, is_flipped: bool = False) -> None:
        self.link, self.is_flipped = link, is_flipped

    def _ordered(self, u: Floats) -> Floats:
        return u[:, ::-1] if self.is_flipped else u

    def _call(self, name: str, argument: int, u: Floats) -> Floats:
        own = 3 - argument if self.is_flipped else argument
        return getattr(self.link.copula, f"{name}{own}")(self._ordered(u))

    def _pdf_raw(self, u: Floats, *, x: Any = None) -> Floats:
        return np.maximum(self.link.copula.pdf(self._ordered(u)), _LEAST_DENSITY)

    def _cdf_raw(self, u: Floats, *, x: Any = None) -> Floats:
        return self.link.copula.cdf(self._ordered(u))

    def _hfunc1_raw(self, u: Floats, *, x: Any = None) -> Floats:
        return self._call("hfunc", 1, u)

    def _hfunc2_raw(self, u: Floats, *, x: Any = None) -> Floats:
        return self._call("hfunc", 2, u)

    def _hinv1_raw(self, u: Floats, *, x: Any = None) -> Floats:
        return self._call("hinv", 1, u)

    def _hinv2_raw(self, u: Floats, *, x: Any = None) -> Floats:
        return self._call("hinv", 2, u)

    def _flip_raw(self) -> Self:
        return type(self)(self.link, not self.is_flipped)


class Host(VinecopBase):
    """The vine of continuous variables. Tied columns are coarsened versions of those."""

    def __init__(self, pairs: list[list[Any]], structure: Any, var_types: Any = None) -> None:
        self._pairs = [[pair.with_var_types() for pair in tree] for tree in pairs]
        self._bind_vine(structure)

    def get_pair_copula(self, tree: int, edge: int) -> HostedPair:
        return self._pairs[tree][edge]

    @classmethod
    def selected(
        cls, low: Floats, high: Floats, trees: int, fit: Callable[[int, Floats, Floats], Link]
    ) -> Self:
        """Let pyvinecopulib choose the trees. `fit` gets the tree and the ends of each interval."""

        def fit_edge(tree: int, edge: int, u: Floats, x: Any, var_types: Any = None) -> HostedPair:
            return HostedPair(fit(tree, np.minimum(u[:, -2:], u[:, :2]), u[:, :2]))

        types = np.where((high > low).any(axis=0), "d", "c").tolist()
        controls = FitControlsVinecop(trunc_lvl=trees, tree_criterion="custom")
        controls.tree_criterion_function = strength
        return cls.from_data(np.c_[high, low], controls, var_types=types, fit_edge=fit_edge)

    def links(self) -> Iterator[tuple[tuple[int, int], list[int], Link]]:
        """Each link, after its two columns in its copula's order and the columns that are given."""
        for tree, pairs in enumerate(self._pairs):
            for edge, pair in enumerate(pairs):
                *given, y = (self.structure.struct_array(t, edge) - 1 for t in range(tree + 1))
                x = self.order[edge] - 1
                yield (y, x) if pair.is_flipped else (x, y), sorted(given), pair.link
