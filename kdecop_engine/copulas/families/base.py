"""What every parametric family shares: parameters, rotation and the edges of the square."""

import math
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import ClassVar, NamedTuple, Self

import numpy as np
from scipy.optimize import brentq

from kdecop_engine.copulas.base import Copula
from kdecop_engine.numerics.arrays import Floats, Ints
from kdecop_engine.numerics.roots import solve_increasing
from kdecop_engine.text.display import View, as_html, attributes
from kdecop_engine.text.errors import InputError, check_number

CORNERS = {
    "lower": (False, False),
    "upper": (True, True),
    "lower-upper": (False, True),
    "upper-lower": (True, False),
}
"""For each corner of the square, whether the first and the second variable are high there."""

STRONGEST_TAU = 0.99

# Which variables each counter-clockwise rotation mirrors.
_MIRRORED = {0: (False, False), 90: (True, False), 180: (True, True), 270: (False, True)}
# Densities may be unbounded at the edge of the square, so they are evaluated this far inside.
_EDGE = 1e-12


class Scale(NamedTuple):
    """A change of variable under which a likelihood is easy to maximise, and its inverse."""

    forward: Callable[[float], float]
    back: Callable[[float], float]


LOG = Scale(math.log, math.exp)
LOG1P = Scale(math.log1p, math.expm1)

STRENGTH = "The strength of the link. {} is independence, and larger is stronger."


class Parameter(NamedTuple):
    """A family's field: its values, the scale to search it on, and how readers are shown it."""

    name: str
    low: float
    high: float
    scale: Scale
    symbol: str
    meaning: str


@dataclass(frozen=True)
class Family(Copula):
    """A parametric `Copula`. Get one from `reference_copula` or `rank_families`.

    Attributes
    ----------
    name, label : str
        The name that `reference_copula` takes; and one for readers, with any rotation.
    parameters : dict of str to float
        Those of the unrotated copula.
    rotation : {0, 90, 180, 270}
        The counter-clockwise turn in degrees, as in pyvinecopulib.
    tau : float
        Kendall's tau.
    tail_limits : dict of str to float
        For each corner of `tail_curve`, the limiting chance that one variable is extreme if the
        other is.

    Notes
    -----
    A subclass is a frozen dataclass of its parameters. It supplies the formulas of the unrotated
    copula inside the square: `_log_density`, `_distribution`, `_conditional` and `_tau`. Its
    `rotations` are only 0 if its own parameter covers negative dependence.

    Examples
    --------
    >>> from kdecop_engine import reference_copula
    >>> limits = reference_copula("gumbel", 0.5).tail_limits
    >>> limits["lower"], round(limits["upper"], 3)
    (0.0, 0.586)
    """

    rotation: int = field(default=0, kw_only=True)

    name: ClassVar[str]
    title: ClassVar[str]
    description: ClassVar[str]
    space: ClassVar[tuple[Parameter, ...]]
    rotations: ClassVar[tuple[int, ...]] = (0, 90, 180, 270)

    def __post_init__(self) -> None:
        for name, low, high, *_ in self.space:
            value = check_number(f"{self.title}'s {name}", getattr(self, name), low, high)
            object.__setattr__(self, name, value)
        if self.rotation not in self.rotations:
            choices = ", ".join(map(str, self.rotations))
            raise InputError(
                f"{self.title} has no rotation {self.rotation!r}. Choose one of: {choices}."
            )

    @classmethod
    def from_tau(cls, tau: float) -> Self:
        """The member with this Kendall's tau, rotated by 90° if that is the only way to get it."""
        tau = check_number("Kendall's tau", tau, -STRONGEST_TAU, STRONGEST_TAU)
        if tau < 0 and 90 in cls.rotations:
            return cls._with_tau(-tau).rotated(90)
        return cls._with_tau(tau)

    @classmethod
    def starting_points(cls, tau: float) -> list[Self]:
        """Unrotated members from which to maximise the likelihood of data with this tau."""
        return [cls._with_tau(tau)]

    def rotated(self, rotation: int) -> Self:
        """The same parameters at another rotation."""
        return replace(self, rotation=rotation)

    def matched(self, tau: float) -> Self:
        """This rotation and shape at another Kendall's tau, or as near to it as they allow."""
        tau = check_number("Kendall's tau", tau, -STRONGEST_TAU, STRONGEST_TAU)
        if self.rotations == (0,):
            return self._reshaped(tau)
        return self._reshaped(max(-tau if self.rotation % 180 else tau, 0)).rotated(self.rotation)

    @property
    def label(self) -> str:
        """The title, with the rotation if there is one."""
        return f"{self.title} (rotated {self.rotation}°)" if self.rotation else self.title

    @property
    def parameters(self) -> dict[str, float]:
        """The parameters of the unrotated copula, by name."""
        return {parameter.name: getattr(self, parameter.name) for parameter in self.space}

    @property
    def tau(self) -> float:
        """Kendall's tau."""
        return float(-self._tau() if self.rotation % 180 else self._tau())

    @property
    def tail_limits(self) -> dict[str, float]:
        """For each corner, the limiting chance that one variable is extreme if the other is."""
        limits = {CORNERS[corner]: limit for corner, limit in self._core._tail_limits().items()}
        mirror_u, mirror_v = _MIRRORED[self.rotation]
        return {
            corner: float(limits.get((high_u != mirror_u, high_v != mirror_v), 0.0))
            for corner, (high_u, high_v) in CORNERS.items()
        }

    @classmethod
    @abstractmethod
    def _with_tau(cls, tau: float) -> Self: ...

    @abstractmethod
    def _tau(self) -> float: ...

    @abstractmethod
    def _log_density(self, u: Floats, v: Floats) -> Floats: ...

    @abstractmethod
    def _distribution(self, u: Floats, v: Floats) -> Floats: ...

    @abstractmethod
    def _conditional(self, u: Floats, v: Floats) -> Floats:
        """P(V ≤ v | U = u)."""

    def _conditional_quantile(self, u: Floats, q: Floats) -> Floats:
        def residual(v: Floats, which: Ints) -> tuple[Floats, Floats]:
            point = u[which], _inside(v)
            return self._conditional(*point) - q[which], np.exp(self._log_density(*point))

        return solve_increasing(residual, start=q)

    def _tail_limits(self) -> dict[str, float]:
        """The limits that are not zero."""
        return {}

    def _reshaped(self, tau: float) -> Self:
        """An unrotated member with this tau, and with any parameters of shape kept."""
        return self._with_tau(tau)

    def _swapped(self) -> Self:
        """The member whose unrotated formulas have u and v exchanged."""
        return self

    @property
    def _core(self) -> Self:
        """The formulas to mirror: a quarter turn is a swap of the variables, then a mirror."""
        return self._swapped() if self.rotation % 180 else self

    def _pdf(self, u: Floats, v: Floats) -> Floats:
        return np.exp(self._logpdf(u, v))

    def _logpdf(self, u: Floats, v: Floats) -> Floats:
        mirror_u, mirror_v = _MIRRORED[self.rotation]
        return self._core._log_density(_inside(u, mirror_u), _inside(v, mirror_v))

    def _cdf(self, u: Floats, v: Floats) -> Floats:
        mirror_u, mirror_v = _MIRRORED[self.rotation]
        mass = self._core._distribution(_inside(u, mirror_u), _inside(v, mirror_v))
        if mirror_u:
            mass = _mirror(v, mirror_v) - mass
        if mirror_v:
            mass = u - mass
        return np.clip(mass, np.maximum(u + v - 1, 0), np.minimum(u, v))

    def _hfunc1(self, u: Floats, v: Floats) -> Floats:
        return _conditioned(self._core._conditional, u, v, *_MIRRORED[self.rotation])

    def _hfunc2(self, u: Floats, v: Floats) -> Floats:
        formula = self._core._swapped()._conditional
        return _conditioned(formula, v, u, *_MIRRORED[self.rotation][::-1])

    def _hinv1(self, u: Floats, q: Floats) -> Floats:
        return _conditioned(self._core._conditional_quantile, u, q, *_MIRRORED[self.rotation])

    def _hinv2(self, q: Floats, v: Floats) -> Floats:
        formula = self._core._swapped()._conditional_quantile
        return _conditioned(formula, v, q, *_MIRRORED[self.rotation][::-1])

    _repr_html_ = as_html  # each family's own `repr` is short, and rebuilds it exactly

    def _view(self) -> View:
        return View(self.description, attributes(self, "label parameters tau tail_limits"))


def invert_tau(tau_of: Callable[[float], float], tau: float, low: float, high: float) -> float:
    """The parameter at which the increasing `tau_of` reaches `tau`; `low` is independence."""
    if tau <= max(0, tau_of(low)):
        return low
    return brentq(lambda parameter: tau_of(parameter) - tau, low, high, xtol=1e-14)


def _mirror(p: Floats, mirrored: bool) -> Floats:
    return 1 - p if mirrored else p


def _inside(p: Floats, mirrored: bool = False) -> Floats:
    return np.clip(_mirror(p, mirrored), _EDGE, 1 - _EDGE)


def _conditioned(
    formula: Callable[[Floats, Floats], Floats],
    given: Floats,
    p: Floats,
    mirror_given: bool,
    mirror_p: bool,
) -> Floats:
    """Mirror a conditional distribution or quantile function; both keep 0 and 1 fixed."""
    values = _mirror(formula(_inside(given, mirror_given), _inside(p, mirror_p)), mirror_p)
    return np.where((p == 0) | (p == 1), p, values)
