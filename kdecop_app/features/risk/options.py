"""What Risk is asked, and of which model."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self

from kdecop_app.state.analysis import Analysis
from kdecop_app.state.options import Options, Reset, option
from kdecop_engine.copulas.families import CORNERS, FAMILIES
from kdecop_engine.risk.design import DESIGN_KINDS
from kdecop_engine.risk.margin_fitting import MARGIN_KINDS
from kdecop_engine.risk.thresholds import RELATIONS

SCALES = ("values", "percentiles")
QUESTIONS = {
    "event": "How rare is an event?",
    "design": "What is a 100-year event?",
    "quantile": "What to expect of y, given x?",
    "sum": "How bad can the sum get?",
    "simulate": "Simulate new rows",
}
AUTO, KERNEL_COPULA, MAIN = "auto", "kernel", "main"
MODELS = (MAIN, KERNEL_COPULA, "gaussian", "best")
NO_RATE = 0.0


def _of_column(name: str, role: Reset, twin: str, kind: type | None = float, **rule: Any) -> Any:
    """It follows its column through a swap, and goes when the column's values change meaning."""
    life = {"reset": role | Reset.UNITS, "twin": twin}
    return option(None, kind, key=f"pair.risk.{name}", **life, **rule)


def _of_rate(name: str, kind: type) -> Any:
    return option(None, kind, key=f"pair.risk.{name}", reset=Reset.GROUP)


@dataclass(frozen=True)
class RiskOptions(Options):
    """What is None follows from the data. Risk needs the values, so none goes with ranks."""

    prefix = "risk"

    question: str = option("event", choices=QUESTIONS)
    copula: str = option(AUTO, choices=(AUTO, KERNEL_COPULA, *FAMILIES), unstated=KERNEL_COPULA)
    x_margin: str = option(
        AUTO,
        choices=MARGIN_KINDS,
        reset=Reset.X | Reset.UNITS,
        twin="y_margin",
        unstated="observed",
    )
    y_margin: str = option(
        AUTO,
        choices=MARGIN_KINDS,
        reset=Reset.Y | Reset.UNITS,
        twin="x_margin",
        unstated="observed",
    )
    losses: bool = option(True, unstated=False)
    """Whether the questions about returns begin at their low end."""
    scale: str = option("values", choices=SCALES)
    x: float | None = _of_column("x", Reset.X, "y")
    y: float | None = _of_column("y", Reset.Y, "x")
    x_relation: str | None = _of_column(
        "x_relation", Reset.X, "y_relation", None, choices=RELATIONS
    )
    y_relation: str | None = _of_column(
        "y_relation", Reset.Y, "x_relation", None, choices=RELATIONS
    )
    x_percentile: float | None = _of_column(
        "x_percentile", Reset.X, "y_percentile", low=0.0, high=100.0
    )
    y_percentile: float | None = _of_column(
        "y_percentile", Reset.Y, "x_percentile", low=0.0, high=100.0
    )
    given: float | None = _of_column("given", Reset.X, "given_y")
    given_y: float | None = _of_column("given_y", Reset.Y, "given")
    """Kept for when the columns are swapped back."""
    rate: float | None = option(
        None,
        float,
        choices=(NO_RATE,),
        low=0.001,
        high=1e9,
        key="pair.risk.rate",
        reset=Reset.GROUP,
    )
    """Rows a year."""
    rate_basis: str | None = _of_rate("rate_basis", str)
    rate_is_rough: bool | None = _of_rate("rate_is_rough", bool)
    is_yearly: bool | None = _of_rate("is_yearly", bool)
    """What the author's dates showed, for a recipient who may not have them."""
    chance: float = option(90.0, low=0.1, high=99.9)
    periods: str = option("")
    """The return periods of design events, as typed."""
    kind: str = option("and", choices=DESIGN_KINDS)
    corner: str | None = option(None, choices=CORNERS, reset=Reset.X | Reset.Y | Reset.UNITS)
    level: float = option(99.0, low=50.0, high=99.99)
    x_weight: float = option(1.0, low=-1e12, high=1e12, twin="y_weight")
    y_weight: float = option(1.0, low=-1e12, high=1e12, twin="x_weight")
    tail: str | None = option(None, choices=("upper", "lower"), reset=Reset.UNITS)
    model: str = option(MAIN, choices=MODELS)
    """The source of simulated rows."""
    rows: int = option(10_000, low=1, high=1_000_000)
    seed: int = option(0, low=0, high=2**32 - 1)

    def swapped(self) -> Self:
        corner = self.corner and "-".join(reversed(self.corner.split("-")))
        return replace(super().swapped(), corner=corner)


def is_asked(question: str, *fields: str) -> Callable[[Analysis], bool]:
    """For `Section.in_report`: whether the author has opened a question or set any `fields`."""

    def has_asked(analysis: Analysis) -> bool:
        options, defaults = analysis.of(RiskOptions), RiskOptions()
        is_open = options.question == question != defaults.question
        return is_open or any(getattr(options, name) != getattr(defaults, name) for name in fields)

    return has_asked
