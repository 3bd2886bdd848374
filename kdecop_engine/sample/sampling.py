"""How a sample's rows hang together, and what that does to variances and resamples.

Every test and interval asks `Sample.sampling`, and so needs no case for a series or for clusters.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import ndtri

from kdecop_engine.numerics import serial
from kdecop_engine.numerics.arrays import Bools, Floats, Ints
from kdecop_engine.numerics.binomial import exact_interval
from kdecop_engine.numerics.lazy import lazy
from kdecop_engine.numerics.likeness import likeness
from kdecop_engine.sample.rows import members
from kdecop_engine.sample.scores import legendre
from kdecop_engine.text.errors import InputError

FEWEST_SHIFTS = 200
"""A shorter series has too few circular shifts for a test."""

_DEGREE = 3
_MOST_UNITS, _FEWEST_RESAMPLED = 500, 50
_FEWEST_REPLICATES, _MOST_SHIFTED_ROWS = 199, 100_000_000


class IndependentRows:
    """Rows whose order means nothing. No answer depends on it."""

    is_serial = False

    def __init__(self, values: Floats) -> None:
        self._values, self._n = values, len(values)

    @property
    def effective_rows(self) -> float:
        """How many independent rows would tell as much about a rise or a fall."""
        return self._n

    @property
    def is_too_persistent(self) -> bool:
        """Whether the rows are too few for how slowly they change, and so support no test."""
        return serial.supports_no_test(self._n, self.effective_rows)

    def check_testable(self) -> None:
        """Raise if `is_too_persistent`."""
        if self.is_too_persistent:
            raise InputError(
                "These rows cannot tell: the series is too short for how slowly it changes. Take "
                "changes or returns, or use a longer record."
            )

    def inflation(self, terms: Floats | Bools, confidence_level: float | None = 0.95) -> float:
        """The variance of the mean of a term for each row, as a multiple of independent rows'.

        With a `confidence_level`, it also covers its own uncertainty, as Student's t does.
        """
        return 1.0

    def joint_inflation(self, x_event: Bools, y_event: Bools) -> float:
        """The least `inflation` of a joint event, which is too rare to show its own."""
        return float(min(self.inflation(x_event, None), self.inflation(y_event, None)) ** 0.5)

    @property
    def shape_inflation(self) -> float:
        """The largest `inflation` among the broad features of the copula."""
        return float(self._inflations[:2, :2].max())

    @property
    def local_inflation(self) -> float:
        """That of a density at one place, which mixes broad and fine features."""
        return float(self._inflations.mean())

    def share_interval(
        self, hits: Bools, among: Bools | None, events: Sequence[Bools], level: float = 0.95
    ) -> tuple[float, float]:
        """An interval for the share of `hits`, in all rows or `among` some.

        A rare event shows too few clusters to measure them, so the commoner `events` that make it
        up set a floor.
        """
        among = np.ones_like(hits) if among is None else among
        count, total = int(np.sum(hits & among)), int(np.sum(among))
        effect = max(self.inflation(t, level) for t in (among * (hits - count / total), *events))
        return exact_interval(count, total, effect, level)

    def of_rows(self, rows: Ints) -> "IndependentRows":
        """What gives the `inflation` of terms that belong to these rows, in this order."""
        return self

    def resample_size(self, limit: int) -> int:
        """The rows of a bootstrap sample: no more than `limit`, unless those hold few clusters."""
        return min(self._n, limit)

    def resample(self, size: int, rng: np.random.Generator) -> Ints:
        """The rows of one bootstrap sample."""
        return rng.integers(self._n, size=size)

    def unit_sums(self, terms: Floats, rng: np.random.Generator) -> Floats:
        """The rows' terms, added up in units that are as good as independent of each other."""
        starts = np.arange(0, self._n, -(-self._n // _MOST_UNITS))
        return np.add.reduceat(terms[self._shuffled(rng)], starts)

    def folds(self, count: int, rng: np.random.Generator) -> list[Ints]:
        """The rows in parts, each of which can be held out without the rest giving it away."""
        return np.array_split(self._shuffled(rng), count)

    def unrelated_tables(
        self, bins: tuple[Ints, Ints], replicates: int, rng: np.random.Generator
    ) -> Ints | Floats:
        """Tables of two columns' bins, as they fall if the columns are unrelated."""
        from scipy.stats import random_table  # slow to import

        return random_table(*map(np.bincount, bins)).rvs(replicates, random_state=rng)

    @property
    def _inflations(self) -> Floats:
        return np.ones((_DEGREE, _DEGREE))

    def _shuffled(self, rng: np.random.Generator) -> Ints:
        return rng.permutation(np.lexsort(self._values.T))


class _DependentRows(IndependentRows):
    """Rows that may be alike. The values are their middle ranks."""

    @lazy
    def _inflations(self) -> Floats:
        """For products of rank polynomials, by their degrees, less what the margins fix."""
        x, y = (legendre(column, 2 * _DEGREE) for column in self._values.T)
        margins = np.c_[x, y[:, 1:]]
        inverse = np.linalg.pinv(margins.T @ margins, rcond=1e-10)
        factors = np.ones((_DEGREE, _DEGREE))
        for i, j in np.ndindex(factors.shape):
            product = x[:, i + 1] * y[:, j + 1]
            feature = product - margins @ (inverse @ (margins.T @ product))
            if feature.var() > 1e-12:
                factors[i, j] = self.inflation(feature, confidence_level=None)
        return factors


class SerialRows(_DependentRows):
    """Rows in time order, whose neighbours may be alike."""

    is_serial = True

    @lazy
    def effective_rows(self) -> float:
        scores = (self._values - self._values.mean(axis=0)) / self._values.std(axis=0)
        x, y = (serial.band_spectra(scores[:, [column]]) for column in (0, 1))
        lag_ones = serial.lag_one(scores[:, 0]), serial.lag_one(scores[:, 1])
        return serial.rows_worth(self._n, lag_ones, serial.shared_variance(x, y).item())

    def inflation(self, terms: Floats | Bools, confidence_level: float | None = 0.95) -> float:
        return serial.inflation(np.asarray(terms, dtype=float), confidence_level)

    def resample(self, size: int, rng: np.random.Generator) -> Ints:
        """The circular block bootstrap."""
        length = serial.block_length(size)
        starts = rng.integers(self._n, size=math.ceil(size / length))
        return ((starts[:, None] + np.arange(length)) % self._n).ravel()[:size]

    def unit_sums(self, terms: Floats, rng: np.random.Generator) -> Floats:
        return np.add.reduceat(terms, np.arange(0, self._n, serial.block_length(self._n)))

    def folds(self, count: int, rng: np.random.Generator) -> list[Ints]:
        return np.array_split(np.arange(self._n), count)

    def unrelated_tables(
        self, bins: tuple[Ints, Ints], replicates: int, rng: np.random.Generator
    ) -> Ints:
        """One column is moved along the other and wrapped around, so that each stays whole.

        In a short series, the less persistent column is put in the order of an autoregression.
        """
        if self._n < FEWEST_SHIFTS:
            pairs = self._autoregressive_pairs(bins, replicates, rng)
        else:
            count = min(replicates, max(_FEWEST_REPLICATES, _MOST_SHIFTED_ROWS // self._n))
            pairs = ((bins[0], np.roll(bins[1], k)) for k in rng.integers(self._n, size=count))
        height, width = (int(own.max()) + 1 for own in bins)
        tables = [np.bincount(x * width + y, minlength=height * width) for x, y in pairs]
        return np.reshape(tables, (-1, height, width))

    def _autoregressive_pairs(
        self, bins: tuple[Ints, Ints], replicates: int, rng: np.random.Generator
    ) -> Iterator[tuple[Ints, Ints]]:
        """Each replicate draws its own persistence, within the uncertainty of the estimate."""
        estimates = [serial.lag_one(ndtri(column)) for column in self._values.T]
        column, estimate = int(np.argmin(estimates)), min(estimates)
        error = np.sqrt((1 - estimate**2) / self._n)
        weights = np.clip(rng.normal(estimate, error, replicates), 0, serial.MOST_PERSISTENT)
        series = rng.normal(size=(self._n, replicates))
        for row in range(1, self._n):
            series[row] = weights * series[row - 1] + np.sqrt(1 - weights**2) * series[row]
        for drawn in np.sort(bins[column])[series.T.argsort().argsort()]:
            yield (bins[0], drawn) if column else (drawn, bins[1])


class ClusteredRows(_DependentRows):
    """Rows that may be alike in any way within a cluster. The clusters are independent."""

    def __init__(self, values: Floats, clusters: Ints) -> None:
        super().__init__(values)
        self._clusters, self._sizes = clusters, np.bincount(clusters)

    @lazy
    def effective_rows(self) -> float:
        return self._n / self._moulton(*self._values.T)

    @property
    def local_inflation(self) -> float:
        """A cluster's rows lie close together, so one place feels it as much as a broad region."""
        return self.shape_inflation

    def joint_inflation(self, x_event: Bools, y_event: Bools) -> float:
        own = self._moulton(x_event.astype(float), y_event.astype(float))
        return max(own, super().joint_inflation(x_event, y_event))

    def _moulton(self, x: Floats, y: Floats) -> float:
        """Moulton's factor for the product of unrelated columns, from each one's likeness."""
        first, second = (max(likeness(own, self._clusters).correlation, 0) for own in (x, y))
        return float(1 + first * second * (self._sizes @ self._sizes / self._n - 1))

    @property
    def is_too_persistent(self) -> bool:
        return False

    def inflation(self, terms: Floats | Bools, confidence_level: float | None = 0.95) -> float:
        if not (plain := self._n * float(terms.var())):
            return 1.0
        variance, freedoms = self.variance(terms.astype(float))
        return max(variance / plain * serial.student_factor(freedoms, confidence_level), 1.0)

    def variance(self, terms: Floats) -> tuple[float, float]:
        """The variance of the terms' sum (Bell and McCaffrey's CR2), and its degrees of freedom.

        Those are one fewer than the clusters if all are of one size. Otherwise the large ones
        count for more, by Satterthwaite's rule, as in Imbens and Kolesár (2016).
        """
        sizes, count = self._sizes, len(self._sizes)
        sums = np.bincount(self._clusters, terms - terms.mean())
        shares = sizes * (1 + (sizes - 1) * max(likeness(terms, self._clusters).correlation, 0))
        freedoms = shares.sum() ** 2 / (shares @ shares) * (count - 1) / count
        return float(np.sum(sums**2 / (1 - sizes / self._n))), float(freedoms)

    def holds_whole(self, groups: Ints) -> bool:
        """Whether each of these groups lies inside one cluster."""
        return len(np.unique(groups * len(self._sizes) + self._clusters)) == len(np.unique(groups))

    def of_rows(self, rows: Ints) -> IndependentRows:
        found, clusters = np.unique(self._clusters[rows], return_inverse=True)
        values = self._values[rows]
        return ClusteredRows(values, clusters) if len(found) > 1 else IndependentRows(values)

    def resample_size(self, limit: int) -> int:
        return min(self._n, max(limit, _FEWEST_RESAMPLED * self._n // len(self._sizes)))

    def resample(self, size: int, rng: np.random.Generator) -> Ints:
        """Whole clusters, drawn until they hold `size` rows."""
        drawn = rng.integers(len(self._sizes), size=size)
        enough = np.searchsorted(self._sizes[drawn].cumsum(), size) + 1
        return np.concatenate([self._members[k] for k in drawn[:enough]])[:size]

    def unit_sums(self, terms: Floats, rng: np.random.Generator) -> Floats:
        units = self._units(rng)
        return np.column_stack([np.bincount(units, column) for column in terms.T])

    def folds(self, count: int, rng: np.random.Generator) -> list[Ints]:
        parts = np.array_split(rng.permutation(len(self._sizes)), min(count, len(self._sizes)))
        return [np.concatenate([self._members[k] for k in part]) for part in parts]

    def unrelated_tables(
        self, bins: tuple[Ints, Ints], replicates: int, rng: np.random.Generator
    ) -> Floats:
        """The wild cluster bootstrap: what each cluster adds to the table gets a random sign."""
        units, (x, y) = self._units(rng), (np.bincount(own) / self._n for own in bins)
        counts = np.zeros((units.max() + 1, len(x), len(y)))
        np.add.at(counts, (units, *bins), 1)
        # A cluster that is only high or low in one column adds nothing.
        counts -= counts.sum(axis=2, keepdims=True) * y
        counts -= counts.sum(axis=1, keepdims=True) * x[:, None]
        leverages = np.bincount(units) / self._n
        signs = rng.choice([-1.0, 1.0], size=(replicates, len(counts))) / np.sqrt(1 - leverages)
        return self._n * np.outer(x, y) + np.tensordot(signs, counts, 1)

    @lazy
    def _members(self) -> list[Ints]:
        return members(self._clusters, len(self._sizes))

    def _units(self, rng: np.random.Generator) -> Ints:
        """Each row's cluster; of very many, several make one unit."""
        return (rng.permutation(len(self._sizes)) % _MOST_UNITS)[self._clusters]
