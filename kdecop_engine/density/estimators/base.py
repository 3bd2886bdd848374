"""What an estimator and its bandwidth provide."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import MISSING, dataclass, fields
from typing import Any, Generic, NamedTuple, Self, TypeVar

import numpy as np

from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.sample import Sample
from kdecop_engine.text.errors import InputError
from kdecop_engine.text.sources import Publication

PLAIN_SUM_ROWS = 2000
"""Up to this many rows, kernel sums run over the points themselves; beyond it, over bins."""

Matrix = tuple[tuple[float, float], tuple[float, float]]


@dataclass(frozen=True)
class Bandwidth(ABC):
    """Smoothing parameters with named fields. They hold plain numbers, and check themselves."""

    @classmethod
    def parse(cls, given: object) -> Self:
        """Accept this kind, a mapping of its fields, or the bare value of an only field."""
        if isinstance(given, cls):
            return given
        names = [field.name for field in fields(cls)]
        needed = {field.name for field in fields(cls) if field.default is MISSING}
        if isinstance(given, Mapping):
            if needed <= set(given) <= set(names):
                return cls(**given)
        elif len(names) == 1 and not isinstance(given, Bandwidth):
            return cls(**{names[0]: given})
        raise InputError(
            f"This method's bandwidth has the fields {', '.join(names)}, so {given!r} does not "
            "fit. Pass a dict of them, or leave out bw to have it selected."
        )

    @abstractmethod
    def scaled(self, mult: float) -> Self:
        """The bandwidth after a multiplier; a larger one smooths more."""

    @abstractmethod
    def __str__(self) -> str:
        """A short phrase for readers."""

    def _store(self, **checked: Any) -> None:
        for name, value in checked.items():
            object.__setattr__(self, name, value)


B = TypeVar("B", bound=Bandwidth)


class Estimate(ABC):
    """One estimator applied to one sample with one bandwidth, before renormalisation."""

    @property
    @abstractmethod
    def width(self) -> float:
        """The narrowest kernel's standard deviation along a grid axis, in normal scores."""

    @abstractmethod
    def log_density(self, z: Floats) -> Floats:
        """The finite log copula density at every pair of the equally spaced normal scores `z`."""

    @abstractmethod
    def influences(self) -> tuple[Floats, Floats]:
        """Observations' influences on the estimate at themselves, and how many each stands for."""

    def edf(self) -> float:
        """Effective parameters: the sum of the influences, each capped at 1."""
        influence, count = self.influences()
        return float(np.minimum(influence, 1) @ count)


class Account(NamedTuple):
    """Where a method comes from, and what of it is kdecop's own. Pages and reports all say this."""

    estimator: str
    source: Publication
    rule: str
    """Completes "The smoothing was chosen …"."""
    changes: str = ""
    """Sentences on how it departs from the source."""
    is_own: bool = False
    """Whether it only builds on the source."""

    @property
    def phrase(self) -> str:
        """Completes "… was estimated with …"."""
        if self.is_own:
            return f"kdecop's own {self.estimator}, which builds on {self.source}"
        return f"{'a variant of ' * bool(self.changes)}the {self.estimator} of {self.source}"

    @property
    def origin(self) -> str:
        """For a table's cell."""
        return "kdecop's own" if self.is_own else f"{self.source}{', adapted' * bool(self.changes)}"

    @property
    def credit(self) -> str:
        """In whole sentences."""
        return f"This is {self.phrase}. {self.changes}".strip()


@dataclass(frozen=True)
class Estimator(ABC, Generic[B]):
    """A method: its words for readers, its bandwidth rule and its estimate."""

    title: str
    description: str
    bandwidth_type: type[B]
    account: Account

    @abstractmethod
    def select(self, sample: Sample) -> B:
        """The automatic bandwidth."""

    @abstractmethod
    def estimate(self, sample: Sample, bandwidth: B) -> Estimate:
        """The estimate with a given bandwidth."""


def check_matrix(name: str, given: object) -> Matrix:
    """Return `given` as nested tuples if it is an invertible 2 × 2 matrix of moderate size."""
    try:
        matrix = np.array(given, dtype=float)
    except (TypeError, ValueError):
        matrix = np.empty(0)
    if matrix.shape == (2, 2) and np.isfinite(matrix).all():
        largest, smallest = np.linalg.svd(matrix, compute_uv=False)
        if smallest >= max(1e-9, 1e-6 * largest) and largest <= 1e6:
            (a, b), (c, d) = matrix.tolist()
            return (a, b), (c, d)
    raise InputError(
        f"{name} must be an invertible 2 × 2 matrix on the scale of normal scores, such as "
        f"[[0.4, 0], [0.2, 0.3]], not {given!r}."
    )
