"""The dependence of repeated measures: within their clusters, and between them."""

import math

import pandas as pd

from kdecop_app.content.feature import Code, Method
from kdecop_app.features.compare.answer import Answer, Part, tau_text
from kdecop_app.features.compare.differences import direction, with_wholes
from kdecop_app.state.workspace import Workspace
from kdecop_engine import cluster_links
from kdecop_engine.dependence.corners import corners_along
from kdecop_engine.sample.resampling import LEVEL
from kdecop_engine.text.wording import p_phrase

_TAIL_LEVEL = 0.1


def within_and_between(work: Workspace, column: str) -> Answer:
    sample, name = work.sample, work.name_of(column)
    found, corners = cluster_links(sample, dates=work.prepared.dates), corners_along(sample.tau)
    within = found.within_tau, *found.within_interval
    between = found.between_tau, *found.between_interval
    links = {
        "Within clusters": (found.within, within),
        "Between clusters": (found.between, between),
    }
    parts = [Part(label, own, tau=taus[0]) for label, (own, taus) in links.items() if own]
    whole = Part("All rows", sample)
    table = with_wholes(
        work, pd.DataFrame({"group": [], "n": []}, dtype=int), corners, _TAIL_LEVEL, [whole, *parts]
    )
    for row, part in enumerate(parts, start=1):
        table.loc[row, ["tau", "tau_low", "tau_high"]] = links[part.label][1]
    has_doubt = found.share_a_trend and found.within_p_value <= LEVEL
    doubt = " Both follow a trend in time, which alone can cause such a link." * has_doubt
    means = "mean ranks" if work.ranks_only else "means"
    inside = _finding(work, within[0], found.within_p_value)
    return Answer(
        f"Among rows with the same {name}, {inside}.{doubt}",
        [
            f"Rows with the same {name} form a cluster.",
            f"Between the {means} of the {sample.cluster_count:,} clusters, "
            f"{_finding(work, between[0], found.between_p_value)}.",
            f"Over all rows, Kendall's tau is {tau_text(sample.tau)}.",
        ],
        None if math.isnan(found.within_p_value) else found.within_p_value,
        table,
        "Dependence",
        corners,
        _TAIL_LEVEL,
        [whole],
        parts,
        Method(
            f"The link within the clusters of {name} was measured by the weighted mean of their "
            "Kendall's taus, and the link between them by the tau of their means. This recipe is "
            "kdecop's own."
        ),
        Code(("cluster_links",), ["print(cluster_links(sample))"]),
        ["Within clusters, the panel and the shares use each row minus its cluster's mean."],
        facts={
            "pooled_tau": sample.tau,
            "within_tau": within[0],
            "between_tau": between[0],
            "between_p_value": found.between_p_value,
        },
    )


def _finding(work: Workspace, tau: float, p_value: float) -> str:
    x, y = work.sample.names
    if math.isnan(p_value):
        return f"the rows cannot tell whether {x} and {y} are related"
    figures = f"tau {tau_text(tau)}, {p_phrase(p_value)}"
    if p_value > LEVEL:
        return f"{x} and {y} show no clear link ({figures})"
    return f"{direction(work, tau)} ({figures})"
