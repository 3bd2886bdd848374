"""What `auto` chose: kernels and their weights, as plain numbers and in words."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from kdecop_engine.density.estimators.base import Bandwidth
from kdecop_engine.density.estimators.scores import Frame
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.text.errors import InputError, check_number

LIMIT_SIZE = 16.0
"""A kernel this many times as wide as the scores gives a Gaussian copula, to about 1%."""

WIDTH_LIMITS = 1e-4, 1e4

_MOST_KERNELS = 200
_WORTH_A_MENTION = 0.05


@dataclass(frozen=True)
class Kernel:
    """A Gaussian kernel on the normal scores, and its weight in a blend.

    `along` is its standard deviation at `angle` degrees (0 or 45) to the horizontal, and `across`
    the one at right angles to that.
    """

    angle: int
    along: float
    across: float
    weight: float = 1.0

    def __post_init__(self) -> None:
        if self.angle not in (0, 45):
            raise InputError(f"A kernel's angle must be 0 or 45, not {self.angle!r}.")
        object.__setattr__(self, "angle", int(self.angle))
        limits = {"along": WIDTH_LIMITS, "across": WIDTH_LIMITS, "weight": (1e-9, 1e9)}
        for name, (low, high) in limits.items():
            value = check_number(f"A kernel's '{name}'", getattr(self, name), low, high)
            object.__setattr__(self, name, value)

    @property
    def frame(self) -> Frame:
        """The kernel's axes."""
        return Frame(math.radians(self.angle))

    @property
    def widths(self) -> Floats:
        """The standard deviations along those axes."""
        return np.array([self.along, self.across])

    @property
    def cross_section(self) -> float:
        """The narrower of the horizontal and vertical standard deviations."""
        return self.frame.cross_section(self.widths)

    def scaled(self, factor: float) -> Self:
        """The same shape, `factor` times as wide."""
        low, high = WIDTH_LIMITS
        along, across = (min(max(factor * x, low), high) for x in (self.along, self.across))
        return replace(self, along=along, across=across)


@dataclass(frozen=True)
class Blend(Bandwidth):
    """A weighted mean of the kernels' log densities, pulled toward simpler shapes.

    `flat` is the share of the way to independence. `symmetry` holds the shares of the way to
    symmetry about the rising and the falling diagonal.
    """

    kernels: tuple[Kernel, ...]
    flat: float = 0.0
    symmetry: tuple[float, float] = (0.0, 0.0)

    def __post_init__(self) -> None:
        if not isinstance(self.symmetry, tuple | list) or len(self.symmetry) != 2:
            raise InputError(
                f"symmetry must be two shares, such as (0.5, 0), not {self.symmetry!r}."
            )
        self._store(
            kernels=_check_kernels(self.kernels),
            flat=check_number("flat", self.flat, 0, 1),
            symmetry=tuple(check_number("Each symmetry", share, 0, 1) for share in self.symmetry),
        )

    @property
    def shares(self) -> Floats:
        """The kernels' weights, scaled to add up to 1."""
        weights = np.array([kernel.weight for kernel in self.kernels])
        return weights / weights.sum()

    def scaled(self, mult: float) -> Self:
        """Widths are multiplied by `mult`, and the odds of the flat density by its square."""
        if mult == 1:
            return self
        flat = self.flat * mult**2
        kernels = tuple(kernel.scaled(mult) for kernel in self.kernels)
        return replace(self, kernels=kernels, flat=min(flat / (flat + 1 - self.flat), 1))

    def __str__(self) -> str:
        shares = (1 - self.flat) * self.shares
        is_limit = np.array([kernel.widths.max() > LIMIT_SIZE / 2 for kernel in self.kernels])
        parts = [(self.flat, "flat (independence)"), (shares @ is_limit, "the Gaussian limit")]
        if (local := shares @ ~is_limit) >= _WORTH_A_MENTION:
            parts.append((local, self._describe_kernels(shares * ~is_limit / local)))
        parts.sort(reverse=True)
        text = ", ".join(f"{share:.0%} {name}" for share, name in parts if share >= 0.005)
        return text + (self._describe_symmetry() if local >= _WORTH_A_MENTION else "")

    def _describe_kernels(self, shares: Floats) -> str:
        """The size and direction of the weighted geometric mean of the kernels."""
        logs = np.log([kernel.widths for kernel in self.kernels])
        turned = np.array([kernel.angle == 45 for kernel in self.kernels])
        stretch = shares * (logs[:, 0] - logs[:, 1])
        directions = {
            "along the rising diagonal": stretch @ turned,
            "along the falling diagonal": -stretch @ turned,
            "horizontally": stretch @ ~turned,
            "vertically": -stretch @ ~turned,
        }
        direction = max(directions, key=directions.__getitem__)
        ratio = math.exp(directions[direction])
        shape = f"stretched {ratio:.1f} to 1 {direction}" if ratio >= 1.25 else "nearly round"
        width = math.exp(shares @ logs.mean(axis=1))
        return f"local fits (kernels about {width:.2g} wide in normal scores, {shape})"

    def _describe_symmetry(self) -> str:
        rising, falling = (share >= 0.25 for share in self.symmetry)
        if not (rising or falling):
            return ""
        which = "the rising diagonal" if rising else "the falling diagonal"
        return f"; pulled toward symmetry about {'both diagonals' if rising and falling else which}"


def _check_kernels(given: object) -> tuple[Kernel, ...]:
    if isinstance(given, tuple | list) and 1 <= len(given) <= _MOST_KERNELS:
        try:
            return tuple(item if isinstance(item, Kernel) else Kernel(**item) for item in given)
        except TypeError:
            pass
    raise InputError(
        f"kernels must be a list of 1 to {_MOST_KERNELS} dicts, such as "
        "[{'angle': 45, 'along': 0.9, 'across': 0.5, 'weight': 1}]."
    )
