"""A fitted copula density, and how one is made from a sample."""

import math
from dataclasses import replace
from functools import partial

from kdecop_engine.copulas.measures import MEASURES
from kdecop_engine.copulas.placing import placed
from kdecop_engine.density.estimators import ESTIMATORS, Bandwidth
from kdecop_engine.density.evidence import Evidence, StoredEvidence
from kdecop_engine.density.saved import SavedFit, read_record, write_record
from kdecop_engine.density.settings import FitSettings
from kdecop_engine.density.surface import Surface, spline_coefficients, tabulate
from kdecop_engine.sample import Sample
from kdecop_engine.sample.labels import (
    Marks,
)
from kdecop_engine.text.display import QUICK_ROWS, View, attributes, shown
from kdecop_engine.text.errors import InputError


@shown
class Fit(Surface):
    """A kernel estimate of a copula density. Get one from `kdecop` or `load_fit`.

    It is a `Copula`, so it has `pdf`, `cdf`, `hfunc1`, `rvs` and the rest.

    Attributes
    ----------
    warnings : tuple of str
        Sentences on what may make this fit mislead. Read them.
    loglik, edf : float
        The log-likelihood, and the effective number of parameters.
    aic, caic, bic : float
        Information criteria from those two; lower is better. They can keep falling as a fixed
        kernel narrows, so do not choose `mult` by them.
    sample_tau : float
        Kendall's tau-b of the data. `dep_measures` gives that of the estimate.
    method, ties : str
        As given to `kdecop`.
    bandwidth : Bandwidth
        The one that was used, after the multiplier. `kdecop` takes it as `bw`.
    knots : int
        Grid nodes along each axis.
    settings : FitSettings
        The `method`, `mult`, `bw`, `knots` and `renorm_iter` that were asked for.
    names : (str, str)
        The columns.
    marks
        Internal: where ordered labels stand on the axes of figures.
    n, dropped : int
        The complete rows, and those left out for a missing or infinite value.

    Notes
    -----
    The warnings, the likelihood and tau take a pass over the rows, so each is computed when first
    asked for. Beyond 100,000 rows, printing or showing a fit does not ask.

    Examples
    --------
    >>> from kdecop_engine import kdecop, reference_copula
    >>> data = reference_copula("gumbel", 0.5).rvs(500, rng=0)
    >>> fit = kdecop(data)
    >>> fit.n, round(fit.sample_tau, 2), fit.warnings
    (500, 0.49, ())
    >>> print(kdecop(data[:30]).warnings[0].partition(":")[0])
    The sample is small
    """

    def __init__(self, record: SavedFit) -> None:
        super().__init__(record.grid, record.coefficients)
        self._record = record
        self._evidence: Evidence | StoredEvidence = record.evidence
        self.settings: FitSettings = record.settings
        self.method: str = record.settings.method
        self.bandwidth: Bandwidth = record.bandwidth
        """The bandwidth that was used, after the multiplier."""
        self.knots: int = record.grid.knots
        self.names: tuple[str, str] = record.names
        self.marks: Marks = record.marks
        self.ties: str = record.ties
        self.n: int = record.n
        self.dropped: int = record.dropped
        """The number of rows left out for a missing or infinite value."""

    @property
    def loglik(self) -> float:
        """The sum of the log density at the ranks; with many ties, of its mean over each block."""
        return self._evidence.loglik

    @property
    def edf(self) -> float:
        """Effective parameters: the sum of each observation's influence on its own density."""
        return self._evidence.edf

    @property
    def aic(self) -> float:
        """Akaike's information criterion; lower is better."""
        return 2 * (self.edf - self.loglik)

    @property
    def caic(self) -> float:
        """AIC corrected for small samples; infinite from n − 1 effective parameters on."""
        k = self.edf
        return self.aic + 2 * k * (k + 1) / (self.n - k - 1) if k < self.n - 1 else math.inf

    @property
    def bic(self) -> float:
        """The Bayesian information criterion; lower is better."""
        return math.log(self.n) * self.edf - 2 * self.loglik

    @property
    def sample_tau(self) -> float:
        """Kendall's tau-b of the data."""
        return self._evidence.sample_tau

    @property
    def warnings(self) -> tuple[str, ...]:
        """Sentences on what may make this fit mislead. They quote column names as typed."""
        return self._evidence.warnings

    def is_of(self, sample: Sample) -> bool:
        """Whether this was fitted to these rows, as far as can be told without them."""
        is_swapped = sample.names == self.names[::-1] != self.names
        return sample.n == self.n and not is_swapped and abs(sample.tau - self.sample_tau) <= 1e-9

    def dep_measures(self) -> dict[str, float]:
        """The dependence measures of the estimate, fully renormalised.

        Returns
        -------
        dict of str to float
            `kendall`, `spearman`, `blomqvist`, `gini`, `vd_waerden`, `minfo` and `linfoot`, as from
            `dependence_measures`.

        Examples
        --------
        >>> from kdecop_engine import kdecop, reference_copula
        >>> fit = kdecop(reference_copula("gumbel", 0.5).rvs(1000, rng=0))
        >>> round(fit.dep_measures()["kendall"], 1)
        0.5
        """
        return dict(self._evidence.measures)

    def summary(self) -> str:
        r"""The fit as plain text.

        Returns
        -------
        str
            A line each for the settings, the likelihood, the measures and the warnings.

        Examples
        --------
        >>> from kdecop_engine import kdecop, reference_copula
        >>> fit = kdecop(reference_copula("gumbel", 0.5).rvs(200, rng=0), "T")
        >>> print(*fit.summary().splitlines()[:3], sep="\n")
        Kernel copula density of 'x' and 'y'
          Rows                           200
          Method                         T (transformation)
        """
        measures = self.dep_measures()
        rows = {
            "Rows": f"{self.n:,}" + (f" ({self.dropped:,} left out)" if self.dropped else ""),
            "Method": f"{self.method} ({ESTIMATORS[self.method].title.lower()})",
            "Bandwidth": str(self.bandwidth),
            "Multiplier": f"{self.settings.mult:g}",
            "Knots": str(self.knots),
            "Log-likelihood": f"{self.loglik:,.2f}",
            "Effective parameters": f"{self.edf:,.2f}",
            "AIC, cAIC, BIC": f"{self.aic:,.2f}   {self.caic:,.2f}   {self.bic:,.2f}",
            "Kendall's tau of the data": f"{self.sample_tau:.4f}",
        }
        lines = [f"Kernel copula density of '{self.names[0]}' and '{self.names[1]}'"]
        lines += [f"  {label:<31}{text}" for label, text in rows.items()]
        lines += ["Dependence of the estimate"]
        lines += [f"  {MEASURES[name].title:<31}{value:.4f}" for name, value in measures.items()]
        return "\n".join([*lines, *(f"Warning: {warning}" for warning in self.warnings)])

    def to_json(self) -> str:
        """Save the fit, for `load_fit` to turn back into the same numbers.

        Returns
        -------
        str
            Versioned JSON. It holds the names of the columns, but no rows.

        Examples
        --------
        >>> import json
        >>> from kdecop_engine import kdecop, reference_copula
        >>> text = kdecop(reference_copula("gumbel", 0.5).rvs(200, rng=0)).to_json()
        >>> json.loads(text)["n"]
        200
        """
        return write_record(self._record)

    def _is_quick(self, name: str) -> bool:
        """Whether a part of the evidence is known already, or takes only a short pass."""
        evidence = self._evidence
        return (
            self.n <= QUICK_ROWS or isinstance(evidence, StoredEvidence) or name in vars(evidence)
        )

    def _view(self) -> View:
        def details() -> dict[str, object]:
            figures = [name for name in ("sample_tau", "loglik", "edf") if self._is_quick(name)]
            settings = {
                "dropped": self.dropped,
                "bandwidth": str(self.bandwidth),
                "knots": self.knots,
            }
            return settings | attributes(self, " ".join(figures))

        unchecked = f"Not yet checked, as {self.n:,} rows take a moment. Ask for fit.warnings."
        return View(
            "a kernel estimate of a copula density",
            attributes(self, "method names n"),
            details,
            self.warnings if self._is_quick("warnings") else [unchecked],
        )


def load_fit(text: str | bytes) -> Fit:
    """Rebuild a fit that was saved by this or an earlier release.

    Parameters
    ----------
    text : str or bytes
        The JSON that `Fit.to_json` returned; not the name of a file.

    Returns
    -------
    Fit

    Examples
    --------
    >>> from kdecop_engine import kdecop, load_fit, reference_copula
    >>> fit = kdecop(reference_copula("gumbel", 0.5).rvs(200, rng=0))
    >>> saved = load_fit(fit.to_json())
    >>> print(saved.pdf([0.9, 0.9]) == fit.pdf([0.9, 0.9]), saved.aic == fit.aic)
    True True
    """
    return Fit(read_record(text))


def fit_sample(sample: Sample, settings: FitSettings) -> Fit:
    """Fit a ranked sample. Each method selects its bandwidth once for each sample."""
    sample.check_density()
    estimator = ESTIMATORS[settings.method]
    points = placed(sample)
    select = partial(estimator.select, points)
    selected = settings.bw or sample.remember(("bandwidth", settings.method), select)
    bandwidth = selected.scaled(settings.mult)
    estimate = estimator.estimate(points, bandwidth)
    table = tabulate(estimate.log_density, sample.largest_score, estimate.width, settings.knots)
    coefficients = spline_coefficients(table, settings.renorm_iter)
    unscaled = partial(_likelihood, sample, replace(settings, mult=1.0))
    loss = partial(_held_out_loss, sample, settings)
    return Fit(
        SavedFit(
            names=sample.names,
            n=sample.n,
            dropped=sample.dropped,
            ties=sample.ties,
            settings=settings,
            bandwidth=bandwidth,
            grid=table.grid,
            coefficients=coefficients,
            evidence=Evidence(
                sample, settings, estimator, bandwidth, table, coefficients, unscaled, loss
            ),
            marks=sample.marks,
        )
    )


def _likelihood(sample: Sample, settings: FitSettings) -> tuple[float, float]:
    def compute() -> tuple[float, float]:
        fit = fit_sample(sample, settings)
        return fit.loglik, fit.edf

    return sample.remember(("likelihood", settings), compute)


def _held_out_loss(sample: Sample, settings: FitSettings) -> float:
    """Of exact copulas, since a likelihood means nothing for what does not integrate to 1."""
    from kdecop_engine.density.holdout import HoldOut  # it makes fits itself

    exact = replace(settings, renorm_iter=None)
    try:
        folds = HoldOut(sample, sample.seed)
        own, scaled = folds.score(replace(exact, mult=1.0)), folds.score(exact)
    except InputError:  # too few rows, which has a warning of its own
        return 0.0
    return own.mean - scaled.mean if scaled.is_clearly_below(own) else 0.0
