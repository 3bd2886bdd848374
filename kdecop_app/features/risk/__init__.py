"""How likely a joint event is, in the data's units."""

from kdecop_app.features.feature import Code, Feature
from kdecop_app.features.risk import sections
from kdecop_app.features.risk.options import RiskOptions
from kdecop_app.features.risk.thresholds import given_x, spelled_out, threshold
from kdecop_app.state.workspace import Workspace


def _code(work: Workspace) -> Code:
    """Like the page, it gives no answer beyond the data."""
    lines, values = ["joint = Joint.of(sample, fit)"], work.sample.values
    x, y = threshold(work, 0), threshold(work, 1)
    if x.met_by(values[:, 0]).any() and y.met_by(values[:, 1]).any():
        lines.append(f"print(joint.probability(x={x.bounds!r}, y={y.bounds!r}))")
    level, given = work.options(RiskOptions).chance / 100, given_x(work)
    if values[:, 0].min() <= given <= values[:, 0].max():
        lines.append(f"print(joint.quantile_y({level:.12g}, given_x={given!r}))")
    return Code(("Joint",), lines, needs_values=True)


FEATURE = Feature(
    "How likely is this joint event?",
    (
        sections.chance,
        sections.pictures,
        sections.answers,
        sections.quantile,
        sections.quantile_curves,
    ),
    (RiskOptions,),
    pin=spelled_out,
    code=_code,
)
