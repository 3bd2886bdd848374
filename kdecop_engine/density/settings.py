"""Everything that decides a fit, apart from the sample."""

from dataclasses import dataclass

from kdecop_engine.density.estimators import ESTIMATORS, Bandwidth
from kdecop_engine.density.surface import MAX_KNOTS, MIN_KNOTS
from kdecop_engine.text.errors import check_choice, check_integer, check_number

DEFAULT_METHOD = "TLL2nn"


@dataclass(frozen=True)
class FitSettings:
    """The arguments of `kdecop`, checked. Equal settings give equal fits, so they key caches."""

    method: str = DEFAULT_METHOD
    mult: float = 1.0
    bw: Bandwidth | None = None
    knots: int | None = None
    renorm_iter: int | None = None

    def __post_init__(self) -> None:
        estimator = ESTIMATORS[check_choice("method", self.method, ESTIMATORS)]
        checked: dict[str, object] = {"mult": check_number("mult", self.mult, 0.001, 1000)}
        if self.bw is not None:
            checked["bw"] = estimator.bandwidth_type.parse(self.bw)
        if self.knots is not None:
            checked["knots"] = check_integer("knots", self.knots, MIN_KNOTS, MAX_KNOTS)
        if self.renorm_iter is not None:
            checked["renorm_iter"] = check_integer("renorm_iter", self.renorm_iter, 0, 100_000)
        for name, value in checked.items():
            object.__setattr__(self, name, value)
