"""What limits any estimate from a sample, in sentences."""

import math
from collections.abc import Iterator

import numpy as np

from kdecop_engine.copulas.placing import placed
from kdecop_engine.sample import Sample

SMALL_SAMPLE = 50

_DUPLICATE_TAU = 0.95


class OnLeftOut(str):
    """A warning that incomplete rows were left out."""


def sample_warnings(sample: Sample) -> Iterator[str]:
    """The rows that were left out, and `sample_weaknesses`."""
    if sample.dropped:
        yield OnLeftOut(
            f"{sample.dropped:,} of {len(sample.kept):,} rows "
            f"{'was' if sample.dropped == 1 else 'were'} left out for a missing or infinite value."
        )
    yield from sample_weaknesses(sample)


def sample_weaknesses(sample: Sample) -> Iterator[str]:
    """Few rows, many ties, columns that repeat each other, or margins that are not uniform."""
    if sample.n < SMALL_SAMPLE:
        yield (
            f"The sample is small: with only {sample.n} rows, the shape of the estimate is mostly "
            "noise. Rely on its broad direction alone."
        )
    if _is_coarse(sample):
        yield _on_ties(sample)
    if likeness := _likeness(sample):
        yield (
            f"'{sample.names[0]}' and '{sample.names[1]}' are nearly duplicates: {likeness}. Their "
            "rows lie almost on a line, which any smoothing blurs. Check whether one is a copy of "
            "the other or was computed from it."
        )
    if sample.copula_data:
        yield from _on_margins(sample)


def _on_ties(sample: Sample) -> str:
    shares = zip(sample.names, sample.column_ties, strict=True)
    tied = [f"{ties.share:.0%} of '{name}'" for name, ties in shares if ties.share >= 0.005]
    if sample.ties == "average" or sample.copula_data:
        effect = (
            "Tied rows pile up on one rank, which can show dependence that is not there. "
            "Spreading the ties avoids that."
        )
    elif placed(sample) is sample:
        effect = "The estimate draws each block flat."
    else:
        effect = "The estimate guesses that shape, and its dependence measures include the guess."
    return (
        f"Many values are ties: {' and '.join(tied)}. The shape inside a block of tied values is "
        f"not known. {effect}"
    )


def _is_coarse(sample: Sample) -> bool:
    """Whether ties hide anything: a large block, many fair-sized ones, or mostly repeated rows."""
    if sample.hides_shape:
        return True
    if min(ties.share for ties in sample.column_ties) < 0.5:
        return False
    x, y = (ordering.levels() for ordering in sample.orderings)
    distinct_rows = np.count_nonzero(np.diff(np.sort(x * sample.n + y))) + 1
    return bool(distinct_rows <= 0.6 * sample.n)


def _likeness(sample: Sample) -> str:
    """Equal values count only beyond those that common values, such as zeros, explain."""
    equal = float(np.mean(sample.values[:, 0] == sample.values[:, 1]))
    if equal >= 0.5 and not any(ties.is_heavy for ties in sample.column_ties):
        return f"they are equal in {math.floor(100 * equal)}% of the rows"
    if abs(sample.tau) >= _DUPLICATE_TAU and sample.n >= 20:
        return f"they put the rows in almost {'the same' if sample.tau > 0 else 'opposite'} order"
    return ""


def _on_margins(sample: Sample) -> Iterator[str]:
    """Kolmogorov's distance, at a level of 0.1%: √(−log(0.001 / 2) / 2) = 1.95."""
    steps = (np.arange(sample.n) + 0.5) / sample.n
    for name, column, ordering in zip(sample.names, sample.values.T, sample.orderings, strict=True):
        distance = np.abs(column[ordering.order] - steps).max()
        if distance > max(1.95 / math.sqrt(sample.n), 0.01):
            yield (
                f"'{name}' is not uniform between 0 and 1, as copula_data=True assumes: its "
                f"distribution is up to {distance:.0%} away. The estimate mixes that margin up "
                "with the dependence. Leave out copula_data to have it ranked."
            )
