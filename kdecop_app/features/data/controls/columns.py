"""The controls for each column in use: its transform, its name and its unit."""

from contextlib import suppress
from functools import partial

import streamlit as st

from kdecop_app.features.compare import splits
from kdecop_app.features.compare.options import GIVEN, CompareOptions
from kdecop_app.features.data.controls.preparation import change_preparation
from kdecop_app.preparation import TRANSFORMS
from kdecop_app.state.workspace import Workspace
from kdecop_app.ui import controls, session
from kdecop_app.ui.text import literal
from kdecop_engine import InputError
from kdecop_engine.text.names import short_names

_LONGEST_TEXT = {"names": 60, "units": 20}
_HELP = """
- **Changes:** each value minus the one before.
- **Simple returns:** that change as a share of the value before.
- **Log returns:** the change in the logarithm, as is usual for prices.
- **Without the trend:** all values are moved to the level at the end of the record.
- **Anomalies:** each value minus what is usual at its time of year and of day.
"""


def column_controls(work: Workspace) -> None:
    """A row for each of the pair, the given columns, and any other that the user adds."""
    preparation, table, given = work.analysis.preparation, work.table, _given(work)
    in_use = [*(work.analysis.columns or ()), *given]
    others = [name for name in table.numeric_columns if name not in in_use]
    further = tuple(name for name in others if name in _with_settings(work))
    short = short_names([*in_use, *further], 50)
    for name in (*in_use, *further):
        key = f"{table.digest}.{name}"
        with st.container(horizontal=True, vertical_alignment="bottom"):
            controls.bound(
                st.selectbox,
                f"Values of {literal(short[name])}",
                f"prepare.transform.{key}",
                _transform(work, name, is_given=name in given),
                partial(_set, "transforms", name),
                options=["none"] if name in table.ordered_columns else list(TRANSFORMS),
                format_func=TRANSFORMS.get,
                help=_HELP,
            )
            for field, label, empty in (("names", "Name", name), ("units", "Unit", "Such as m")):
                controls.bound(
                    st.text_input,
                    f"{label} of {literal(short[name])}",
                    f"prepare.{field}.{key}",
                    dict(getattr(preparation, field)).get(name, ""),
                    partial(_set, field, name),
                    placeholder=empty,
                    max_chars=_LONGEST_TEXT[field],
                )
    if others:
        controls.bound(
            st.multiselect,
            "Further columns to prepare",
            f"prepare.further.{table.digest}",
            further,
            partial(_choose_further, others),
            options=others,
            placeholder="For Pairs and Compare",
        )


def _given(work: Workspace) -> tuple[str, ...]:
    """Those that were chosen on Compare."""
    with suppress(InputError):
        if work.options(CompareOptions).by and splits.chosen_split(work).kind == GIVEN:
            return splits.given_columns(work)
    return ()


def _with_settings(work: Workspace) -> set[str]:
    preparation = work.analysis.preparation
    return {name for name, _ in (*preparation.transforms, *preparation.names, *preparation.units)}


def _transform(work: Workspace, name: str, is_given: bool = False) -> str:
    """The one in effect, whether it was chosen or came by default."""
    done = work.preparation_of([name])
    if is_given:
        with suppress(InputError):
            done = work.prepare_given(name).preparation
    kind = dict(work.analysis.preparation.transforms).get(name) or done.transform_of(name)
    return kind if kind in TRANSFORMS and name not in work.table.ordered_columns else "none"


def _set(field: str, name: str, text: str) -> None:
    old = dict(getattr(session.current().analysis.preparation, field))
    change_preparation(**{field: old | {name: text.strip()}})


def _choose_further(others: list[str], chosen: list[str]) -> None:
    """A new one starts with the transform that it has; one that is taken out loses its settings."""
    work = session.current()
    new = {name: _transform(work, name) for name in chosen if name not in _with_settings(work)}
    preparation, dropped = work.analysis.preparation.with_transforms(new), {*others} - {*chosen}
    change_preparation(
        **{
            field: [pair for pair in getattr(preparation, field) if pair[0] not in dropped]
            for field in ("transforms", "names", "units")
        }
    )
