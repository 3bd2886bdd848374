"""Drawing the margins and copulas that a sample allows.

A replicate draws uniform order statistics for both columns, dependent as the copula says. Its
margins are those under which these would give the observed fit. Each replicate of the copula serves
several of the margins.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import ndtr, ndtri

from kdecop_engine.copulas.base import Copula, cell_masses
from kdecop_engine.copulas.checkerboard import Checkerboard
from kdecop_engine.copulas.families import Family
from kdecop_engine.copulas.families.clayton import Clayton
from kdecop_engine.copulas.likelihood import SearchSpace
from kdecop_engine.copulas.mixture import Mixture, Patched
from kdecop_engine.copulas.pairing import PairSpace, Space
from kdecop_engine.copulas.scaling import with_margins
from kdecop_engine.density import Fit
from kdecop_engine.numerics.arrays import Floats, Seed
from kdecop_engine.numerics.seeds import generator_of
from kdecop_engine.risk.averaging import Model, auto_model
from kdecop_engine.risk.laws import LAWS
from kdecop_engine.risk.margin import Margin
from kdecop_engine.risk.orders import draw_orders
from kdecop_engine.risk.pooled import PooledCopula
from kdecop_engine.risk.replicates import MarginDraws, Replicates, in_proportion
from kdecop_engine.sample import Sample
from kdecop_engine.selection.parameters import precision
from kdecop_engine.text.progress import Progress, stage, tracked

_REPLICATES, _COPULAS = 600, 100
_FEWEST_ROWS = 10
_EDGES = np.r_[0, ndtr(np.linspace(-5.25, 5.25, 85)), 1]
_CELLS_A_FACTOR = 3
_DRAWS_PER_PATCH = 10


def draw_replicates(
    model: Model,
    margins: tuple[Margin, Margin],
    sample: Sample,
    rng: Seed,
    progress: Progress,
) -> Replicates:
    """Other margins and copulas that `sample` could as well have come from."""
    sample.sampling.check_testable()
    generator = generator_of(rng)
    factor, of_shape = _inflations(sample, margins)
    rows = max(round(sample.n / factor), _FEWEST_ROWS)
    # A margin may rest on more or fewer rows than the copula, such as a column's own peaks.
    sizes = [max(round(margin.fitted_rows / factor), _FEWEST_ROWS) for margin in margins]
    copula = model.matched or model.copula
    by_size = {n: draw_orders(copula, n, _REPLICATES, generator) for n in dict.fromkeys(sizes)}
    orders = [by_size[n][column] for column, n in enumerate(sizes)]
    noise, shape_share = _noise(sample, generator.spawn(1)[0]), math.sqrt(of_shape / factor)
    x, y = (
        MarginDraws.of(margins[c], replace(orders[c], shape_share=shape_share), noise[c])
        for c in tracked((0, 1), stage(progress, 0, 2 / 3))
    )
    drawn = _copulas(sample, model, rows, generator)
    copulas = tuple(tracked(drawn, stage(progress, 2 / 3, 1), _COPULAS))
    return Replicates(copulas, x, y, _REPLICATES, sample.sampling, factor)


def _noise(sample: Sample, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """For each column's shifts and scales. Their errors go together as the columns do."""
    rho = np.asarray(np.corrcoef(sample.z.T))[0, 1]
    first, own = rng.normal(size=(2, _REPLICATES, 2))
    return first, np.array([rho, abs(rho)]) * first + math.sqrt(1 - rho**2) * own


def _inflations(sample: Sample, margins: tuple[Margin, Margin]) -> tuple[float, float]:
    """What serial dependence adds to the variance of a scale or a law's fit, and of a tail's shape.

    How often a threshold is passed can vary more. `Replicates.stretch` sees to that.
    """
    share, scales, shapes = min(0.1, 4 / math.sqrt(sample.n)), [], []
    for u, margin in zip(sample.middle_ranks().T, margins, strict=True):
        for chance in (u, 1 - u):
            excess = np.log(share / chance)
            scales.append((excess > 0) * (excess - 1))
            shapes.append((excess > 0) * (excess**2 / 2 - 2 * excess + 1))
        if margin.kind in LAWS:
            scales += [ndtri(u), ndtri(u) ** 2]
    inflation = sample.sampling.inflation
    most = max(map(inflation, scales + shapes))
    return most, max(math.sqrt(most), *map(inflation, shapes))


def _copulas(sample: Sample, model: Model, rows: int, rng: np.random.Generator) -> Iterator[Copula]:
    """Weights of exp(−AIC / 4) give doubtful candidates more say than the estimate does.

    Smoothing flattens the corners, which no redrawing of a kernel estimate would show. So its
    replicates are those of "auto", which has a kernel estimate among its candidates.
    """
    if isinstance(pooled := model.copula, PooledCopula) and model.parts:
        x, y = (list(_copulas(own, m, rows * own.n // sample.n, rng)) for own, m in model.parts)
        yield from (
            pooled.redrawn((x[i], y[j]), rows, rng) for i, j in enumerate(rng.permutation(len(y)))
        )
        return
    if isinstance(model.copula, Fit) and model.candidates:
        model = auto_model(sample)
    if not model.candidates:
        yield from [model.copula] * _COPULAS
        return
    aic = np.array([candidate.aic for candidate in model.candidates])
    weights = np.exp((aic.min() - aic) / (4 * sample.sampling.shape_inflation))
    choices = [candidate.copula for candidate in model.candidates]
    if model.matched is not None and sample.hides_shape:
        choices, weights = [*choices, model.matched], np.append(weights, weights.sum())
    for index, count in enumerate(np.bincount(in_proportion(weights, _COPULAS)).tolist()):
        copula = choices[index]
        if not count:
            continue
        if isinstance(copula, Family) and not copula.space:
            yield from [copula] * count
        elif isinstance(copula, Family | Mixture):
            space = SearchSpace(copula) if isinstance(copula, Family) else PairSpace(copula)
            yield from _members(sample, space, count, rng)
        else:
            yield from _checkerboards(copula, rows, count, rng)


def _members(
    sample: Sample, space: Space, count: int, rng: np.random.Generator
) -> Iterator[Copula]:
    """Parameters from their normal approximation, in a Latin hypercube."""
    information, widening = precision(sample, space, 0.95)
    root = np.linalg.cholesky(widening * np.linalg.inv(information))
    strata = np.array([rng.permutation(count) for _ in root])
    steps = root @ ndtri((strata + rng.random(strata.shape)) / count)
    return (space.member(space.position + step) for step in steps.T)


def _checkerboards(
    copula: Copula, rows: int, count: int, rng: np.random.Generator
) -> Iterator[Copula]:
    """A copula without parameters, with each small region's mass as uncertain as its count."""
    widths = np.diff(_EDGES)
    starts = np.arange(0, len(widths), _CELLS_A_FACTOR)
    region = np.arange(len(widths)) // _CELLS_A_FACTOR
    for done in range(count):
        if done % _DRAWS_PER_PATCH == 0:
            masses: Floats = cell_masses(_with_new_patches(copula, rows, rng), _EDGES, _EDGES)
            masses += 1e-9 * np.outer(widths, widths)
            counts = 0.5 + rows * np.add.reduceat(np.add.reduceat(masses, starts), starts, axis=1)
        factors = (rng.gamma(counts) / counts)[np.ix_(region, region)]
        yield Checkerboard(_EDGES, _EDGES, with_margins(masses * factors, widths, widths))


def _with_new_patches(copula: Copula, rows: int, rng: np.random.Generator) -> Copula:
    """The logarithm of 1 + θ has a standard error of about one over the root of a patch's rows."""
    if not isinstance(copula, Patched):
        return copula
    worth = max(rows * copula.mass, 2)
    theta = (1 + copula.patch.parameters["theta"]) * math.exp(rng.normal() / math.sqrt(worth)) - 1
    patch = Clayton(min(max(theta, 0), 100))
    return replace(copula, base=_with_new_patches(copula.base, rows, rng), patch=patch)
