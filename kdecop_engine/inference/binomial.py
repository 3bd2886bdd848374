"""The exact interval for a share."""

from scipy.special import betaincinv


def exact_interval(count: float, total: float) -> tuple[float, float]:
    """Clopper and Pearson's 95% interval. Fractions are allowed, for an effective sample size."""
    low = betaincinv(count, total - count + 1, 0.025) if count > 0 else 0.0
    high = betaincinv(count + 1, total - count, 0.975) if count < total else 1.0
    return float(low), float(high)
