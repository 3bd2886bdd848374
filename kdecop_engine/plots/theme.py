"""The look that all figures share."""

from typing import Any

Trace = dict[str, Any]
"""A Plotly trace as a plain dictionary."""

# The hues follow Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE = "#0b6aa8"
ORANGE = "#d55e00"
GREEN = "#009e73"
PURPLE = "#b8629a"
YELLOW = "#c98f00"
SKY = "#3fa3dc"
GREY = "#6b7785"
INK = "#1f2933"
RULE = "#c5ced8"
FAINT = "#e9edf2"
PAPER = "#ffffff"

ESTIMATE = BLUE
REFERENCE = ORANGE
SERIES = (BLUE, ORANGE, GREEN, PURPLE, YELLOW, SKY, GREY)

ON_DARK = {
    BLUE: "#62b8f0",
    ORANGE: "#f59a55",
    GREEN: "#3cc9a0",
    PURPLE: "#dd93c3",
    YELLOW: "#e8c14f",
    SKY: "#a5d8f7",
    GREY: "#9aa7b5",
    INK: "#e3e8ee",
    RULE: "#445161",
    FAINT: "#222c38",
    PAPER: "#11161d",
}
"""What each colour becomes on a dark page. Any other colour stays as it is."""

# The dashboard's name for its font, and the names under which it is installed on computers.
# With a number in a name, as in 'Source Sans 3', Plotly 6 would save broken SVG and PNG files.
_FONT = "'Source Sans', 'Source Sans Pro', system-ui, sans-serif"

_AXIS = {
    "automargin": True,
    "gridcolor": FAINT,
    "linecolor": RULE,
    "showline": True,
    "tickcolor": RULE,
    "tickfont": {"size": 11, "color": GREY},
    "ticklen": 3,
    "ticks": "outside",
    "title": {"font": {"size": 12}, "standoff": 6},
    "zeroline": False,
}

_TEMPLATE = {
    "layout": {
        "colorway": SERIES,
        "font": {"family": _FONT, "size": 13, "color": INK},
        "hoverlabel": {"bgcolor": PAPER, "bordercolor": RULE, "font": {"color": INK}},
        "hovermode": "closest",
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
        "margin": {"l": 52, "r": 12, "t": 32, "b": 46},
        "paper_bgcolor": PAPER,
        "plot_bgcolor": PAPER,
        "xaxis": _AXIS,
        "yaxis": _AXIS,
    }
}

SHARED_LAYOUT = {"template": _TEMPLATE, "modebar": {"remove": ["sendChartToCloud"]}}


def translucent(color: str, opacity: float) -> str:
    """One of the colours above, letting the page show through."""
    red, green, blue = bytes.fromhex(color[1:])
    return f"rgba({red},{green},{blue},{opacity:g})"
