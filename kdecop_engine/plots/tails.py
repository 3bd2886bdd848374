"""Tail dependence curves χ: the counts with their band, beside what copulas would give."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
import pandas as pd

from kdecop_engine.copulas.base import Copula
from kdecop_engine.copulas.families import CORNERS, Family
from kdecop_engine.dependence.tails import FEWEST_ROWS, model_tail_curve
from kdecop_engine.plots.drawing import Drawing
from kdecop_engine.plots.panels import ROOMY, Panel, panel_grid
from kdecop_engine.plots.text import distinct_names, plot_text
from kdecop_engine.plots.theme import ESTIMATE, GREEN, GREY, INK, REFERENCE, Trace, translucent

# Dashes spare readers the colours, and widths keep a line visible under an equal one.
_MODEL_LINES = (
    {"color": ESTIMATE, "dash": "solid", "width": 1.8},
    {"color": REFERENCE, "dash": "6px,4px", "width": 2.6},
    {"color": GREEN, "dash": "dashdot", "width": 1.6},
    {"color": GREY, "dash": "dot", "width": 1.6},
)
_NAME_LIMIT = 20
_HOVER = "%{y:.1%} at %{x:.2%}"


def tail_plot(
    curves: Mapping[str, pd.DataFrame],
    models: Mapping[str, Copula] | None = None,
    names: tuple[str, str] = ("x", "y"),
) -> Drawing:
    """A panel for each corner in `curves`, which holds tables from `tail_curve`, on shared axes.

    `models` maps labels to copulas. A kernel estimate stops at tails of ten rows, below which
    it falls to zero whatever the data.
    """
    panels, labels = [], distinct_names(names, _NAME_LIMIT)
    for corner, table in curves.items():
        traces = [*_count_traces(table), *_model_traces(corner, table, models or {})]
        x, y = (
            f"{'high' if high else 'low'} {plot_text(name, _NAME_LIMIT)}"
            for high, name in zip(CORNERS[corner], labels, strict=True)
        )
        yaxis = {"title": {"text": "χ, share that came together"}, "tickformat": ".0%"}
        panels.append(
            Panel(x, traces, _level_axis(table), yaxis | {"range": (-0.02, 1.02)}, (), f"with {y}")
        )
    return panel_grid(_with_one_legend(panels), 4, ROOMY._replace(side=(160, 360)))


def _level_axis(table: pd.DataFrame) -> dict[str, object]:
    low, high = np.log10([table["q"].min(), table["q"].max()])
    steps = (1,) if high - low > 2.2 else (1, 2, 5) if high - low > 0.7 else (1, 2, 3, 4, 5)
    ticks = [step * 10.0**power for power in range(-7, 0) for step in steps]
    return {
        "title": {"text": "q, size of the tail"},
        "type": "log",
        "range": (low - 0.04, high + 0.04),
        "tickvals": ticks,
        "ticktext": [f"{np.format_float_positional(100 * t, 6, trim='-')}%" for t in ticks],
        "tickangle": 0,
    }


def _count_traces(table: pd.DataFrame) -> list[Trace]:
    q = table["q"].to_numpy()
    band = {
        "type": "scatter",
        "name": "95% band",
        "mode": "lines",
        "x": np.r_[q, q[::-1]],
        "y": np.r_[table["high"], table["low"][::-1]],
        "fill": "toself",
        "fillcolor": translucent(GREY, 0.2),
        "line": {"width": 0},
        "hoverinfo": "skip",
    }
    kinds = (
        ("Counted", table[~table["tied"]], {"color": INK, "size": 5}),
        ("Inside tied values", table[table["tied"]], {"color": GREY, "size": 6, "symbol": "x"}),
    )
    return [band] + [
        {
            "type": "scatter",
            "name": name,
            "mode": "markers",
            "x": rows["q"].to_numpy(),
            "y": rows["estimate"].to_numpy(),
            "text": [f"{row['count']:,} of {row['size']:,}" for _, row in rows.iterrows()],
            "marker": marker,
            "legendrank": 1,
            "hovertemplate": _HOVER + " (%{text})",
        }
        for name, rows, marker in kinds
        if len(rows)
    ]


def _model_traces(corner: str, table: pd.DataFrame, models: Mapping[str, Copula]) -> list[Trace]:
    traces = []
    for (label, copula), line in zip(models.items(), cycle(_MODEL_LINES)):
        rows = table if isinstance(copula, Family) else table[table["size"] >= FEWEST_ROWS]
        q = rows["q"].to_numpy()
        traces.append(
            {
                "type": "scatter",
                "name": plot_text(label),
                "mode": "lines",
                "x": q,
                "y": model_tail_curve(copula, corner, q),
                "line": line,
                "hovertemplate": _HOVER,
            }
        )
    return traces


def _with_one_legend(panels: list[Panel]) -> list[Panel]:
    """List each name once; a click on it then hides its traces in every panel."""
    listed = set()
    for trace in (trace for panel in panels for trace in panel.traces):
        trace |= {"legendgroup": trace["name"], "showlegend": trace["name"] not in listed}
        listed.add(trace["name"])
    return panels
