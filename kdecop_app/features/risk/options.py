"""The event, the conditional quantile and the simulation that Risk is asked about."""

from dataclasses import dataclass
from typing import Any

from kdecop_app.state.options import Change, Options, option
from kdecop_engine.inference.risk import RELATIONS

SCALES = ("values", "percentiles")
MODELS = ("kernel", "gaussian", "best")
NO_RATE = 0.0


def _of_column(name: str, role: Change, twin: str, kind: type | None = float, **rule: Any) -> Any:
    """It follows its column through a swap, and goes when the column's values change meaning."""
    life = {"reset": role | Change.UNITS, "reveals": "units", "twin": twin}
    return option(None, kind, key=f"pair.risk.{name}", **life, **rule)


def _of_rate(name: str, kind: type) -> Any:
    return option(None, kind, key=f"pair.risk.{name}", reset=Change.GROUP, reveals="units")


@dataclass(frozen=True)
class RiskOptions(Options):
    """What is None follows from the data."""

    prefix = "risk"

    scale: str = option("values", choices=SCALES)
    x: float | None = _of_column("x", Change.X, "y")
    y: float | None = _of_column("y", Change.Y, "x")
    x_relation: str | None = _of_column(
        "x_relation", Change.X, "y_relation", None, choices=RELATIONS
    )
    y_relation: str | None = _of_column(
        "y_relation", Change.Y, "x_relation", None, choices=RELATIONS
    )
    x_percentile: float | None = _of_column(
        "x_percentile", Change.X, "y_percentile", low=0.0, high=100.0
    )
    y_percentile: float | None = _of_column(
        "y_percentile", Change.Y, "x_percentile", low=0.0, high=100.0
    )
    given: float | None = _of_column("given", Change.X, "given_y")
    given_y: float | None = _of_column("given_y", Change.Y, "given")
    """Kept for when the columns are swapped back."""
    rate: float | None = option(
        None,
        float,
        choices=(NO_RATE,),
        low=0.001,
        high=1e9,
        key="pair.risk.rate",
        reset=Change.GROUP,
        reveals="units",
    )
    """Rows a year."""
    rate_basis: str | None = _of_rate("rate_basis", str)
    rate_is_rough: bool | None = _of_rate("rate_is_rough", bool)
    """What the author's dates showed, for a recipient who may not have them."""
    chance: float = option(90.0, low=0.1, high=99.9)
    model: str = option("kernel", choices=MODELS)
    rows: int = option(10_000, low=1, high=1_000_000)
    seed: int = option(0, low=0, high=2**32 - 1)
