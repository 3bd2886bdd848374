"""Exact intervals for a share and for a count."""

from scipy.special import betaincinv, gammaincinv


def exact_interval(
    count: float, total: float, design_effect: float = 1.0, confidence_level: float = 0.95
) -> tuple[float, float]:
    """Clopper and Pearson's interval, at the effective sample size (Korn and Graubard 1998)."""
    count, total, tail = count / design_effect, total / design_effect, (1 - confidence_level) / 2
    low = betaincinv(count, total - count + 1, tail) if count > 0 else 0.0
    high = betaincinv(count + 1, total - count, 1 - tail) if count < total else 1.0
    return float(low), float(high)


def poisson_interval(count: int, confidence_level: float = 0.95) -> tuple[float, float]:
    """Garwood's interval for the mean of a Poisson count."""
    tail = (1 - confidence_level) / 2
    low = gammaincinv(count, tail) if count else 0.0
    return float(low), float(gammaincinv(count + 1, 1 - tail))
