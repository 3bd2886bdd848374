"""Fitting a vine to a table, and what can be asked of it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import combinations, count
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from kdecop_engine.density import FitSettings
from kdecop_engine.numerics.arrays import Floats, Ints, Seed
from kdecop_engine.numerics.seeds import generator_of
from kdecop_engine.risk import Margin
from kdecop_engine.sample import ColumnTies
from kdecop_engine.sample.columns import numbers_in
from kdecop_engine.sample.labels import (
    with_levels,
)
from kdecop_engine.sample.order import in_time_order
from kdecop_engine.sample.ranks import Ordering
from kdecop_engine.sample.resampling import LEVEL, SUBSAMPLE_ROWS, thinned, thinned_evenly
from kdecop_engine.sample.rows import clusters_in_time_order
from kdecop_engine.text.display import View, attributes, shown
from kdecop_engine.text.errors import InputError, check_integer
from kdecop_engine.text.progress import Progress, stage, tracked
from kdecop_engine.vine.links import Link, fit_link, retested

if TYPE_CHECKING:
    from kdecop_engine.vine.hosting import Host

MOST_COLUMNS = 30

_FEWEST_ROWS = 20
_BATCH_ROWS, _RETESTED_ROWS = 20_000, 2_000


@shown
@dataclass(frozen=True, eq=False)
class Vine:
    """A simplified vine copula with the observed margins. Get one from `fit_vine`.

    Attributes
    ----------
    names : tuple
        The columns, in the frame's order.
    edges : DataFrame
        A row for each pair copula, by `tree` from 1 and then by `strength`: the columns `x` and
        `y`, those `given`, Kendall's `tau`, the `p_value` of independence allowing for all pairs,
        whether the link `remains` at 5%, and its `copula`. A link whose pattern tau misses, such
        as a U, has no direction (`has_direction`), and its `strength` is the tau of a Gaussian
        copula with as much mutual information. Any other's is the size of its tau.
    n, dropped, rows_used : int
        The complete rows, the others, and those to which the copulas were fitted.

    Examples
    --------
    >>> import numpy as np
    >>> from kdecop_engine import fit_vine
    >>> fit_vine(np.random.default_rng(0).normal(size=(300, 4)).cumsum(axis=1), method="T")
    Vine(names=(0, 1, 2, 3), n=300, edges=<6 × 10 table>)
    """

    names: tuple[Any, ...]
    edges: pd.DataFrame = field(repr=False)
    n: int
    dropped: int
    rows_used: int
    _host: Host = field(repr=False)
    _margins: list[Margin] = field(repr=False)
    _types: list[Any] = field(repr=False)

    def logpdf(self, u: ArrayLike) -> Floats:
        """The log density of the copula.

        Parameters
        ----------
        u : array
            One point, or rows of points, with a coordinate from 0 to 1 for each of `names`.

        Returns
        -------
        float or array

        Examples
        --------
        >>> import numpy as np
        >>> from kdecop_engine import fit_vine
        >>> rows = np.random.default_rng(0).normal(size=(300, 3)).cumsum(axis=1)
        >>> vine = fit_vine(rows, method="T")
        >>> (vine.logpdf([[0.9, 0.9, 0.9], [0.9, 0.1, 0.9]]) > 0).tolist()  # 0 if independent
        [True, False]
        """
        width = len(self.names)
        try:
            given = np.asarray(u, dtype=float)
        except (TypeError, ValueError) as error:
            raise InputError("Points must be numbers, in rows of equal length.") from error
        if given.ndim not in (1, 2) or given.shape[-1] != width:
            raise InputError(f"Points need {width} coordinates each, not shape {given.shape}.")
        if not ((given >= 0) & (given <= 1)).all():
            raise InputError(
                "Points must lie between 0 and 1, with none missing. A copula works on ranks: "
                "pass frame.rank() / (len(frame) + 1)."
            )
        logs = np.concatenate([self._host.logpdf(part) for part in _batches(np.atleast_2d(given))])
        return logs[0] if given.ndim == 1 else logs

    def rvs(self, n: int, rng: Seed = None) -> pd.DataFrame:
        """Draw whole rows in the data's units. Discrete columns keep to their observed values.

        Parameters
        ----------
        n : int
            The number of rows.
        rng : int, Generator or None
            Fixes the draws.

        Returns
        -------
        DataFrame
            A column for each of `names`, within its observed range.

        Examples
        --------
        >>> import numpy as np
        >>> from kdecop_engine import fit_vine
        >>> rows = np.random.default_rng(0).normal(size=(300, 3)).cumsum(axis=1)
        >>> vine = fit_vine(rows, method="T")
        >>> drawn = vine.rvs(1000, rng=0)
        >>> print(drawn.shape, drawn.corr().loc[1, 2] > 0.7)
        (1000, 3) True
        """
        shape = check_integer("The number of draws", n, low=0), len(self.names)
        parts = _batches(generator_of(rng).random(shape))
        u = np.concatenate([self._host.inverse_rosenblatt(part) for part in parts])
        columns = zip(self._margins, u.T, self._types, strict=True)
        drawn = [pd.Series(margin.quantile(q)).astype(kind) for margin, q, kind in columns]
        return pd.concat(drawn, axis=1).set_axis(list(self.names), axis=1)

    def _view(self) -> View:
        return View(
            "kernel estimates for pairs of columns",
            attributes(self, "names n edges"),
            lambda: (
                attributes(self, "dropped rows_used") | {"edges": self.edges.drop(columns="copula")}
            ),
        )


def fit_vine(
    frame: pd.DataFrame | ArrayLike,
    *,
    method: str = "auto",
    trees: int | None = None,
    time_series: bool | None = None,
    clusters: Any = None,
    rng: Seed = 0,
    progress: Progress = None,
) -> Vine:
    """Describe the dependence of up to 30 columns by kernel estimates for pairs.

    The first tree joins the most strongly linked columns, whatever the shape. Each later tree holds
    links that remain given columns of the earlier ones. The vine is simplified: it assumes that
    such a link is the same whatever values the given columns take. `PartialCopula.variation` checks
    that for a pair.

    Parameters
    ----------
    frame : DataFrame or array
        Numeric columns, of which the complete rows are used. Text and dates are left out.
    method : str
        One of `METHODS`, for every pair.
    trees : int, optional
        Stop after so many trees, and take the rest as independent. By default there are all.
    time_series : bool, optional
        As for `make_sample`: by default it follows from the index and the rows.
    clusters : array or Series, optional
        A label for each row, as for `make_sample`.
    rng : int, Generator or None
        Places tied rows, and picks the 10,000 rows that stand for a longer table.
    progress : callable, optional
        Is called with the share of the work that is done.

    Returns
    -------
    Vine
        With the table of `edges`, `logpdf` and `rvs`.

    Notes
    -----
    pyvinecopulib selects the trees, evaluates the density and simulates.

    References
    ----------
    Nagler, T. and Czado, C. (2016). Evading the curse of dimensionality in nonparametric density
    estimation with simplified vine copulas. Journal of Multivariate Analysis 151, 69–89.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> from kdecop_engine import fit_vine
    >>> steps = np.random.default_rng(0).normal(size=(300, 3))
    >>> vine = fit_vine(pd.DataFrame(steps.cumsum(axis=1), columns=["a", "b", "c"]))
    >>> vine.edges[["tree", "x", "y", "given", "remains"]]
       tree  x  y given  remains
    0     1  c  b    ()     True
    1     1  b  a    ()     True
    2     2  c  a  (b,)    False
    """
    settings, generator = FitSettings(method), generator_of(rng)
    codes = clusters_in_time_order(numeric := _numeric(frame), clusters)
    numeric, serial = in_time_order(numeric, time_series)
    names, (values, complete) = tuple(numeric.columns), _complete(numeric)
    n, width = values.shape
    depth = width - 1 if trees is None else min(check_integer("trees", trees, low=1), width - 1)
    thin = thinned_evenly if serial else thinned
    rows = thin(n, SUBSAMPLE_ROWS, generator)
    codes = None if codes is None else codes[complete][rows]
    low, high = _intervals(names, values[rows], generator)
    total, done = sum(range(width - depth, width)), count(1)

    def fit(tree: int, starts: Floats, ends: Floats) -> Link:
        link = fit_link(tree, starts, ends, settings, serial, generator, codes)
        if progress:
            progress(next(done) / total / 2)
        return link

    def retest(link: Link, pair: tuple[int, int], given: list[int]) -> Link:
        few = thin(len(rows), _RETESTED_ROWS, generator)
        part, clusters = values[rows[few]], None if codes is None else codes[few]
        return retested(link, part[:, pair], part[:, given], serial, clusters)

    from kdecop_engine.vine.hosting import Host  # slow to import

    host = Host.selected(low, high, depth, fit)
    margins = [Margin(str(name), np.sort(c)) for name, c in zip(names, values.T, strict=True)]
    types = [kind if kind.kind in "biu" else float for kind in numeric.dtypes]
    edges = _edges(host, names, retest, stage(progress, 0.5, 1))
    return Vine(names, edges, n, len(numeric) - n, len(low), host, margins, types)


def _numeric(frame: Any) -> pd.DataFrame:
    try:
        table = pd.DataFrame(frame).infer_objects()
    except (TypeError, ValueError) as error:
        raise InputError(f"frame must be a DataFrame, not {type(frame).__name__}.") from error
    numeric = with_levels(table).select_dtypes(["number", "bool"], exclude="timedelta")
    if not 2 <= numeric.shape[1] <= MOST_COLUMNS:
        raise InputError(
            f"A vine takes 2 to {MOST_COLUMNS} numeric columns, not {numeric.shape[1]}. Choose "
            "the columns that matter."
        )
    return numeric


def _complete(numeric: pd.DataFrame) -> tuple[Floats, Ints]:
    values = np.column_stack([numbers_in(str(name), column) for name, column in numeric.items()])
    known = np.isfinite(values)
    if (n := int(known.all(axis=1).sum())) < _FEWEST_ROWS:
        emptiest = numeric.columns[known.sum(axis=0).argmin()]
        remedy = "Add rows." if known.all() else f"Leave out '{emptiest}', which has most gaps."
        raise InputError(
            f"A vine takes {_FEWEST_ROWS} rows that are complete in all columns, and there are "
            f"{n}. {remedy}"
        )
    rows = np.flatnonzero(known.all(axis=1))
    return values[rows], rows


def _intervals(
    names: tuple[Any, ...], values: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Each value's block of ranks. Slight ties are spread, which leaves both ends equal."""
    n, orderings = len(values), [Ordering.of(column) for column in values.T]
    _check_distinct(names, orderings)
    low, high = np.empty((2, *values.shape))
    for k, (column, ordering) in enumerate(zip(values.T, orderings, strict=True)):
        if ColumnTies.of(column, ordering).kind == "continuous":
            order = np.lexsort((rng.random(n), column))
            low[order, k] = high[order, k] = np.arange(1, n + 1) / (n + 1)
        else:
            low[:, k], high[:, k] = np.divide(ordering.bounds(), n)
    return low, high


def _check_distinct(names: tuple[Any, ...], orderings: list[Ordering]) -> None:
    levels = [ordering.levels() for ordering in orderings]
    for name, own in zip(names, levels, strict=True):
        if not own.any():
            raise InputError(f"Column '{name}' is constant in the rows used. Leave it out.")
    for (first, x), (second, y) in combinations(zip(names, levels, strict=True), 2):
        if np.array_equal(x, y) or np.array_equal(x, y.max() - y):
            raise InputError(
                f"Each of '{first}' and '{second}' determines the other, so no density exists. "
                "Leave one of them out."
            )


def _edges(
    host: Host, names: tuple[Any, ...], retest: Callable[..., Link], progress: Progress
) -> pd.DataFrame:
    """Each tree takes the strongest of many pairs, so Bonferroni's bound counts them all."""
    pairs, rows = len(names) * (len(names) - 1) // 2, []
    for (x, y), given, link in tracked(list(host.links()), progress):
        if given and pairs * link.p_value <= LEVEL:
            link = retest(link, (x, y), given)
        p_value = float(np.minimum(pairs * link.p_value, 1))
        labels = len(given) + 1, names[x], names[y], tuple(names[k] for k in given)
        figures = link.tau, link.strength, link.has_direction, p_value, p_value <= LEVEL
        rows.append((*labels, *figures, link.copula))
    rows.sort(key=lambda row: (row[0], -row[5]))
    columns = "tree x y given tau strength has_direction p_value remains copula"
    return pd.DataFrame(rows, columns=columns.split())


def _batches(points: Floats) -> list[Floats]:
    """The vine holds every tree's values for all points at once, so long arrays go in parts."""
    return np.array_split(points, 1 + len(points) // _BATCH_ROWS)
