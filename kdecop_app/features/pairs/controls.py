"""The widgets of Pairs."""

from kdecop_app.features.pairs.options import MAX_DRAWN, PairOptions
from kdecop_app.features.pairs.screening import drawn_columns, screen, screened_columns
from kdecop_app.state.workspace import Workspace
from kdecop_app.ui import controls


def screened_control(work: Workspace) -> None:
    """An emptied list stays empty, so that it can be filled anew."""
    shown = () if work.options(PairOptions).screened == () else screened_columns(work)
    names = work.table.numeric_columns
    controls.several("Columns to screen", PairOptions, "screened", names, shown, letters=16)


def drawn_control(work: Workspace) -> None:
    label = f"Columns in the matrix (up to {MAX_DRAWN})"
    controls.several(label, PairOptions, "drawn", screen(work).columns, drawn_columns(work))


def network_switch() -> None:
    label = "Draw the network, and find the links that remain given other columns"
    controls.switch(label, PairOptions, "network")
