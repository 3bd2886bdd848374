"""A figure as plain dictionaries. Plotly's own objects take ten times as long to make and send."""

import base64
import json
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.utils import PlotlyJSONEncoder

from kdecop_engine.plots.theme import SHARED_LAYOUT, Trace


@dataclass(frozen=True, eq=False)
class Drawing:
    """Traces and a layout in the shared look, as plotly.js takes them, with no shorthands."""

    traces: Sequence[Trace] = ()
    layout: dict[str, Any] = field(default_factory=dict)

    def with_layout(self, **parts: Any) -> Self:
        """A copy with other parts of the layout. A dictionary adds to the one that is there."""
        merged = {
            name: self.layout.get(name, {}) | part if isinstance(part, dict) else part
            for name, part in parts.items()
        }
        return replace(self, layout=self.layout | merged)

    def figure(self) -> go.Figure:
        """For a notebook. Plotly checks every property."""
        return go.Figure(list(self.traces), SHARED_LAYOUT | self.layout)

    def to_json(self) -> str:
        """For a browser."""
        whole = {"data": list(self.traces), "layout": SHARED_LAYOUT | self.layout}
        return json.dumps(whole, cls=_Encoder, separators=(",", ":"))


class _Encoder(PlotlyJSONEncoder):
    """Writes arrays of floats in plotly.js's binary form."""

    def default(self, value: Any) -> Any:
        array = value.to_numpy() if isinstance(value, pd.Series | pd.Index) else value
        if not (isinstance(array, np.ndarray) and array.dtype.kind == "f" and array.size > 4):
            return super().default(value)
        kind = f"f{array.itemsize}"
        content = base64.b64encode(array.astype(f"<{kind}").tobytes()).decode()
        shape = {"shape": ", ".join(map(str, array.shape))} if array.ndim > 1 else {}
        return {"dtype": kind, "bdata": content, **shape}
