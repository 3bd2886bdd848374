"""What Risk is asked, and of which model."""

from dataclasses import dataclass

from kdecop_app.features.corners import corner_option
from kdecop_app.state.options import Options, Reset, option
from kdecop_engine.risk.design import DESIGN_KINDS
from kdecop_engine.risk.margin_fitting import MARGIN_KINDS
from kdecop_engine.risk.model import AUTO, COPULA_KINDS, KERNEL_COPULA
from kdecop_engine.risk.thresholds import RELATIONS
from kdecop_engine.series.calendar import UNITS
from kdecop_engine.series.events import EXTREMES

SCALES = ("values", "percentiles")
QUESTIONS = {
    "event": "How rare is an event?",
    "design": "What is a 100-year event?",
    "quantile": "What to expect of y, given x?",
    "sum": "How bad can the sum get?",
    "simulate": "Simulate new rows",
}
MAIN = "main"
MODELS = (MAIN, KERNEL_COPULA, "gaussian", "best")
NO_RATE = 0.0


_X, _Y = Reset.X | Reset.UNITS, Reset.Y | Reset.UNITS
"""What belongs to one column goes when that column's values change meaning."""


@dataclass(frozen=True)
class RiskOptions(Options):
    """What is None follows from the data. Risk needs the values, so none goes with ranks."""

    prefix = "risk"

    question: str = option("event", choices=QUESTIONS)
    copula: str = option(AUTO, choices=COPULA_KINDS, reset=Reset.PAIR)
    x_margin: str = option(AUTO, choices=MARGIN_KINDS, reset=_X, twin="y_margin")
    y_margin: str = option(AUTO, choices=MARGIN_KINDS, reset=_Y, twin="x_margin")
    x_low: float | None = option(None, reset=_X, twin="y_low")
    x_high: float | None = option(None, reset=_X, twin="y_high")
    y_low: float | None = option(None, reset=_Y, twin="x_low")
    y_high: float | None = option(None, reset=_Y, twin="x_high")
    """Bounds that the columns cannot pass."""
    x_extremes: str | None = option(None, choices=EXTREMES, reset=_X, twin="y_extremes")
    y_extremes: str | None = option(None, choices=EXTREMES, reset=_Y, twin="x_extremes")
    """What the author's events hold, for a recipient who has them without their series."""
    scale: str = option("values", choices=SCALES)
    x: float | None = option(None, reset=_X, twin="y")
    y: float | None = option(None, reset=_Y, twin="x")
    x_relation: str | None = option(None, choices=RELATIONS, reset=_X, twin="y_relation")
    y_relation: str | None = option(None, choices=RELATIONS, reset=_Y, twin="x_relation")
    x_percentile: float | None = option(None, low=0.0, high=100.0, reset=_X, twin="y_percentile")
    y_percentile: float | None = option(None, low=0.0, high=100.0, reset=_Y, twin="x_percentile")
    given: float | None = option(None, reset=_X, twin="given_y")
    given_y: float | None = option(None, reset=_Y, twin="given")
    """Kept for when the columns are swapped back."""
    rate: float | None = option(None, choices=(NO_RATE,), low=0.001, high=1e9, reset=Reset.GROUP)
    """Rows a year."""
    rate_basis: str | None = option(None, reset=Reset.GROUP)
    rate_is_rough: bool | None = option(None, reset=Reset.GROUP)
    is_yearly: bool | None = option(None, reset=Reset.GROUP)
    unit: str | None = option(None, choices=UNITS, reset=Reset.GROUP)
    is_frequent: bool | None = option(None, reset=Reset.GROUP)
    """What the author's dates showed, for a recipient who may not have them."""
    chance: float | None = option(None, low=0.1, high=99.9)
    periods: str = option("")
    """The return periods of design events, as typed."""
    kind: str = option("and", choices=DESIGN_KINDS, reset=Reset.PAIR)
    most_likely: bool = option(False, reset=Reset.PAIR)
    corner: str | None = corner_option(None)
    level: float = option(99.0, low=50.0, high=99.99)
    x_weight: float | None = option(None, low=-1e12, high=1e12, reset=Reset.X, twin="y_weight")
    y_weight: float | None = option(None, low=-1e12, high=1e12, reset=Reset.Y, twin="x_weight")
    tail: str | None = option(None, choices=("upper", "lower"), reset=Reset.PAIR)
    model: str = option(MAIN, choices=MODELS, reset=Reset.PAIR)
    """The source of simulated rows."""
    rows: int = option(10_000, low=1, high=1_000_000)
    seed: int = option(0, low=0, high=2**32 - 1)

    @property
    def uses_kernel(self) -> bool:
        """Whether the answer that is open comes from the sidebar's kernel estimate."""
        return KERNEL_COPULA in (self.copula, self.question == "simulate" and self.model)

    def has_asked(self, question: str, *fields: str) -> bool:
        """Whether this question is open, or any of these fields has been set."""
        is_set = (getattr(self, name) != getattr(RiskOptions(), name) for name in fields)
        return self.question == question or any(is_set)
