"""New rows from a model."""

from kdecop_app.content.blocks import Download
from kdecop_app.features.models import models
from kdecop_app.features.risk.model import OURS, compared_models, main_model
from kdecop_app.features.risk.options import MAIN, MODELS, RiskOptions
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import to_csv


def source_labels(work: Workspace) -> dict[str, str]:
    """For each of `MODELS` that these data have."""
    others = () if main_model(work).is_pooled else models(work)
    return dict(zip(MODELS, (OURS, *others), strict=False))


def simulation(work: Workspace) -> Download:
    """With the chosen dependence, and the main model's margins."""
    options = work.options(RiskOptions)

    def make() -> bytes:
        joint, labels = main_model(work), source_labels(work)
        if options.model != MAIN and options.model in labels:
            joint = compared_models(work)[labels[options.model]]
        return to_csv(joint.rvs(options.rows, options.seed))

    return Download("Download simulated rows", "simulated.csv", make)
