"""The controls that carry across pages: data, columns and estimator."""

from functools import partial
from typing import Any

import streamlit as st

from kdecop_app.content.frames import multiplier_slider
from kdecop_app.examples import EXAMPLES
from kdecop_app.features.contours import ContourOptions
from kdecop_app.features.plain_methods import plain_method, sidebar_methods
from kdecop_app.shell import sources
from kdecop_app.shell.uploads import file_uploader
from kdecop_app.state.workspace import Workspace
from kdecop_app.ui import controls, session
from kdecop_app.ui.notices import show_warnings
from kdecop_app.ui.text import literal
from kdecop_engine.density.evidence import OnSmoothing
from kdecop_engine.density.surface import MAX_KNOTS
from kdecop_engine.plots import MARGINS

_KNOTS = (None, 10, 20, 30, 50, 75, 100, 150, 200, 300, MAX_KNOTS)
_ROUNDS = (None, 0, 1, 2, 3, 5, 10, 30, 100)
_TIES = {"spread": "Spread over their ranks", "average": "Average rank, as in Nagler (2018)"}
_METHOD_HELP = (
    "How the rows are smoothed into the kernel estimate. The first two methods suit most data. "
    "The Methods page compares them all."
)


def data_controls(*, uploader: bool = True) -> None:
    """Choose one of the visitor's tables or an example, or upload a file."""
    state = session.state()
    source, titles = state.work.analysis.source, _own_titles(state.own_tables)
    titles |= {key: example.title for key, example in EXAMPLES.items()}
    controls.bound(
        st.selectbox,
        "Data",
        f"data.{hash(tuple(titles.items()))}",
        source.example or source.digest,
        _choose_data,
        any_data=True,
        options=list(titles),
        format_func=titles.get,
    )
    if uploader:
        file_uploader("Upload your own table")
    with st.container():
        if state.uploads:
            controls.button(
                "Forget my data",
                sources.forget,
                any_data=True,
                type="tertiary",
                icon=":material/delete:",
                help="Removes every table that this browser has uploaded from the server's "
                "memory, now. Links that you saved stay until you delete them on Share.",
            )


def column_controls() -> None:
    """Choose the two columns. Choosing one that the other axis has swaps them."""
    work = session.current()
    pair = work.analysis.columns
    names = work.table.numeric_columns
    if pair is None and len(names) < 2:
        return

    def choose(axis: int, name: str) -> None:
        now = session.current().analysis.columns or names
        other = now[axis] if name == now[1 - axis] else now[1 - axis]
        session.update(columns=(other, name) if axis else (name, other))

    for axis, label in enumerate(("First column (x)", "Second column (y)")):
        controls.bound(
            st.selectbox,
            label,
            f"column.{axis}.{work.table.digest}",
            pair and pair[axis],
            partial(choose, axis),
            options=names,
            index=0 if pair else None,
        )


def estimator_controls(*, kernel: bool, contours: bool) -> None:
    """Only what acts on a page: it may use the `kernel` estimate, and may draw `contours`."""
    if kernel:
        kernel_controls()
    with st.expander("Advanced"):
        if kernel:
            _grid_controls()
        _ties_control()
        if contours:
            _margins_control()


def kernel_controls() -> None:
    """Choose the method and its smoothing."""
    method = session.current().analysis.settings.method
    menu = sidebar_methods(method)
    with st.container():
        _setting(
            st.selectbox, "Method", "method", menu, format_func=_method_label, help=_METHOD_HELP
        )
        _, advice, account = plain_method(method)
        own = f" It is {account.origin}." * account.is_own
        st.caption(literal(advice + own), help=literal(account.credit))
    with st.container():
        controls.slider(
            multiplier_slider(session.current()),
            "mult",
            lambda mult: session.update_settings(mult=mult),
            help="The bandwidth is the amount of smoothing. At 1, it is the method's own choice.",
        )
        session.visit().smoothing_places.append(st.container(key="smoothing"))
        st.caption("Left for more detail and more noise, right for a smoother picture.")


def show_smoothing_warnings(work: Workspace) -> None:
    """Beside the slider, and at the top of the page for when the sidebar is closed."""
    warnings = [warning for warning in work.fit.warnings if isinstance(warning, OnSmoothing)]
    for place in session.visit().smoothing_places:
        with place:
            show_warnings(warnings)


def _grid_controls() -> None:
    _setting(
        st.select_slider,
        "Knots",
        "knots",
        _KNOTS,
        format_func=lambda knots: "auto" if knots is None else str(knots),
        help="The points along each side of the estimate's grid. More show finer detail.",
    )
    _setting(
        st.select_slider,
        "Renormalisation rounds",
        "renorm_iter",
        _ROUNDS,
        format_func=lambda rounds: "exact" if rounds is None else str(rounds),
        help="Each round rescales the estimate, and brings it closer to a true copula. "
        "0 shows the raw estimate. Nagler (2018) uses 3.",
    )


def _ties_control() -> None:
    controls.bound(
        st.selectbox,
        "Ties",
        "ties",
        session.current().analysis.ties,
        lambda ties: session.update(ties=ties),
        options=list(_TIES),
        format_func=_TIES.get,
        help="How equal values are ranked. Average ranks can show dependence that is not there.",
    )


def _margins_control() -> None:
    controls.choice(
        "Margins",
        ContourOptions,
        "margins",
        {name: margin.title for name, margin in MARGINS.items()},
        help="The scale on which contour plots show the ranks. Exponential margins enlarge the "
        "corner where both columns are high. Flipped ones enlarge the corner where both are low.",
    )


def _setting(widget: controls.Widget, label: str, name: str, options: tuple, **more: Any) -> None:
    """A control for one field of the fit's settings, which may hold a value between `options`."""
    value = getattr(session.current().analysis.settings, name)
    if value not in options:
        options = tuple(sorted((*options, value), key=lambda x: -1 if x is None else x))

    def change(new: object) -> None:
        session.update_settings(**{name: new})

    controls.bound(widget, label, name, value, change, options=options, **more)


def _method_label(method: str) -> str:
    return f"{plain_method(method).name} ({method})"


def _own_titles(tables: tuple[Workspace, ...]) -> dict[str, str]:
    """By digest. The browser reports a choice by its label, so no two may be the same."""
    titles: dict[str, str] = {}
    for work in sorted(tables, key=lambda work: (work.data.name, work.analysis.source.digest)):
        source = work.analysis.source
        kind = "shared" if source.origin else "saved" if source.file else "yours"
        kind = "gone" if work.data.is_released else kind
        numbers = ["", *(f", {number}" for number in range(2, len(tables) + 1))]
        labels = (f"{source.name} ({kind}{number})" for number in numbers)
        titles[source.digest] = next(label for label in labels if label not in titles.values())
    return titles


def _choose_data(key: str) -> None:
    if work := session.state().find(key):
        sources.use(work)
    elif key in EXAMPLES:
        sources.use_example(key)
