"""Copulas made of other copulas: a weighted mixture, a mirror image, and patched corners."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kdecop_engine.copulas.base import Copula, Formula
from kdecop_engine.copulas.families import Family
from kdecop_engine.numerics.arrays import Floats, Ints, Seed
from kdecop_engine.numerics.lazy import lazy
from kdecop_engine.numerics.seeds import generator_of
from kdecop_engine.text.display import View, attributes, shown
from kdecop_engine.text.errors import check_integer
from kdecop_engine.text.wording import listed

_PATCHED = " with fitted corners"

Corner = tuple[bool, bool]
"""Whether the first and the second variable are high there."""

_MOST_NAMED = 3


@shown
@dataclass(frozen=True, eq=False)
class Mixture(Copula):
    """A weighted mean of copulas, which is itself one. The heaviest comes first."""

    components: tuple[Copula, ...]
    weights: tuple[float, ...]

    @property
    def shares(self) -> dict[str, float]:
        """The weight of each family and rotation, or of the kernel estimate; heaviest first."""
        totals: dict[str, float] = defaultdict(float)
        for component, weight in zip(self.components, self.weights, strict=True):
            totals[component.label] += weight
        return dict(sorted(totals.items(), key=lambda item: -item[1]))

    @property
    def description(self) -> str:
        """A phrase such as "a mixture of 62% Gumbel, 25% BB1 and 13% other copulas"."""
        shares = list(self.shares.items())
        if len(self.components) == 1:
            return phrase_of(self.components[0])
        if len(shares) == 1:
            return f"a mixture of {shares[0][0]} copulas"
        if len(shares) > _MOST_NAMED + 1:
            rest = sum(share for _, share in shares[_MOST_NAMED:])
            shares[_MOST_NAMED:] = [("other copulas", rest)]
        labels, weights = zip(*shares, strict=True)
        parts = [f"{p}% {label}" for label, p in zip(labels, _percents(weights), strict=True)]
        return f"a mixture of {listed(parts)}"

    @property
    def cell_edges(self) -> Floats:
        return np.unique(np.concatenate([part.cell_edges for part in self.components]))

    def rvs(self, n: int, rng: Seed = None, quasi: bool = False) -> Floats:
        if quasi:
            return super().rvs(n, rng, quasi)
        n, generator = check_integer("The number of draws", n, low=0), generator_of(rng)
        counts = generator.multinomial(n, self.weights)
        draws = [part.rvs(k, generator) for part, k in zip(self.components, counts, strict=True)]
        return generator.permutation(np.vstack(draws))

    def _mean(self, function: str, u: Floats, v: Floats) -> Floats:
        points = np.column_stack([u, v])
        return np.array(self.weights) @ [getattr(c, function)(points) for c in self.components]

    def _pdf(self, u: Floats, v: Floats) -> Floats:
        return self._mean("pdf", u, v)

    def _cdf(self, u: Floats, v: Floats) -> Floats:
        return self._mean("cdf", u, v)

    def _hfunc1(self, u: Floats, v: Floats) -> Floats:
        return self._mean("hfunc1", u, v)

    def _hfunc2(self, u: Floats, v: Floats) -> Floats:
        return self._mean("hfunc2", u, v)

    def _view(self) -> View:
        return View("a weighted mean of copulas", attributes(self, "shares"))


@shown
@dataclass(frozen=True)
class Swapped(Copula):
    """The copula of (V, U)."""

    original: Copula

    def _pdf(self, u: Floats, v: Floats) -> Floats:
        return self.original.pdf(np.c_[v, u])

    def _cdf(self, u: Floats, v: Floats) -> Floats:
        return self.original.cdf(np.c_[v, u])

    def _hfunc1(self, u: Floats, v: Floats) -> Floats:
        return self.original.hfunc2(np.c_[v, u])

    def _hfunc2(self, u: Floats, v: Floats) -> Floats:
        return self.original.hfunc1(np.c_[v, u])

    def _view(self) -> View:
        return View("a copula with its variables exchanged", {"original": phrase_of(self.original)})


@dataclass(frozen=True)
class Mirrored(Copula):
    """A copula with `corner` brought to the origin, so that its cdf is the chance of a corner."""

    original: Copula
    corner: Corner

    def _points(self, u: Floats, v: Floats) -> Floats:
        return np.column_stack([1 - u if self.corner[0] else u, 1 - v if self.corner[1] else v])

    def _pdf(self, u: Floats, v: Floats) -> Floats:
        return self.original.pdf(self._points(u, v))

    def _cdf(self, u: Floats, v: Floats) -> Floats:
        points = self._points(u, v)
        mass = self.original.cdf(points)
        if self.corner[0]:
            mass = points[:, 1] - mass
        return u - mass if self.corner[1] else mass

    def _hfunc1(self, u: Floats, v: Floats) -> Floats:
        below = self.original.hfunc1(self._points(u, v))
        return 1 - below if self.corner[1] else below

    def _hfunc2(self, u: Floats, v: Floats) -> Floats:
        below = self.original.hfunc2(self._points(u, v))
        return 1 - below if self.corner[0] else below


@shown
@dataclass(frozen=True, eq=False)
class Patched(Copula):
    """`base`, with the mass in the square of side `size` at `corner` rearranged by `patch`.

    The square keeps its mass and both its margins, so the whole is still a copula: a rectangular
    patchwork (Durante, Saminger-Platz and Sarkoci 2009). The origin of `patch` is the corner.
    """

    base: Copula
    corner: Corner
    size: float
    patch: Family

    @property
    def label(self) -> str:
        return f"{self.base.label.removesuffix(_PATCHED)}{_PATCHED}"

    @property
    def cell_edges(self) -> Floats:
        return np.union1d(self.base.cell_edges, [self.size, 1 - self.size])

    def shares(self, u: Floats, v: Floats) -> Floats:
        """For distances from the corner, the shares of the square's mass that lie nearer."""
        side = np.full(len(u), self.size)
        masses = self._turned.cdf(np.r_[np.c_[u, side], np.c_[side, v]])
        return np.minimum(masses.reshape(2, -1).T / self.mass, 1)

    @lazy
    def _turned(self) -> Copula:
        return Mirrored(self.base, self.corner)

    @lazy
    def mass(self) -> float:
        return float(self._turned.cdf([self.size, self.size]))

    def _with(self, values: Floats, u: Floats, v: Floats, change: Formula) -> Floats:
        """Add `change`, a function of the distances from the corner, inside the square."""
        a, b = 1 - u if self.corner[0] else u, 1 - v if self.corner[1] else v
        if (inside := (a < self.size) & (b < self.size)).any():
            values[inside] += change(a[inside], b[inside])
        return values

    def _slope(self, distance: Floats, axis: int) -> Floats:
        """The density of one of the square's margins."""
        side = np.full(len(distance), self.size)
        if axis:
            return self._turned.hfunc2(np.c_[side, distance])
        return self._turned.hfunc1(np.c_[distance, side])

    def _pdf(self, u: Floats, v: Floats) -> Floats:
        def change(a: Floats, b: Floats) -> Floats:
            margins = self._slope(a, 0) * self._slope(b, 1) / self.mass
            return margins * self.patch.pdf(self.shares(a, b)) - self._turned.pdf(np.c_[a, b])

        return np.maximum(self._with(self.base.pdf(np.c_[u, v]), u, v, change), 0)

    def _cdf(self, u: Floats, v: Floats) -> Floats:
        def change(a: Floats, b: Floats) -> Floats:
            gain = self.mass * self.patch.cdf(self.shares(a, b)) - self._turned.cdf(np.c_[a, b])
            return gain if self.corner[0] == self.corner[1] else -gain

        return self._with(self.base.cdf(np.c_[u, v]), u, v, change)

    def _hfunc1(self, u: Floats, v: Floats) -> Floats:
        def change(a: Floats, b: Floats) -> Floats:
            new = self._slope(a, 0) * self.patch.hfunc1(self.shares(a, b))
            return (new - self._turned.hfunc1(np.c_[a, b])) * (-1 if self.corner[1] else 1)

        return self._with(self.base.hfunc1(np.c_[u, v]), u, v, change)

    def _hfunc2(self, u: Floats, v: Floats) -> Floats:
        def change(a: Floats, b: Floats) -> Floats:
            new = self._slope(b, 1) * self.patch.hfunc2(self.shares(a, b))
            return (new - self._turned.hfunc2(np.c_[a, b])) * (-1 if self.corner[0] else 1)

        return self._with(self.base.hfunc2(np.c_[u, v]), u, v, change)

    def _view(self) -> View:
        fields = {"base": phrase_of(self.base), **attributes(self, "corner size patch")}
        return View("a copula with one corner fitted anew", fields)


def phrase_of(copula: Copula) -> str:
    """The copula as it would stand in a sentence."""
    if isinstance(copula, Swapped):
        return phrase_of(copula.original)
    if isinstance(copula, Mixture):
        return copula.description
    if isinstance(copula, Family):
        return f"the {copula.label} copula" if copula.space else "independence"
    return f"the {copula.label}"


def _percents(shares: Sequence[float]) -> Ints:
    """Whole numbers from 1 that add up to 100. What rounding moved most makes up the difference."""
    exact = 100 * np.array(shares)
    whole = np.maximum(exact.round(), 1).astype(int)
    while surplus := np.sign(whole.sum() - 100):
        whole[np.where(whole > surplus, surplus * (whole - exact), -np.inf).argmax()] -= surplus
    return whole
