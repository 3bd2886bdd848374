"""The columns that Pairs screens and draws."""

from dataclasses import dataclass

from kdecop_app.state.options import Options, Reset, option

MAX_SCREENED = 60
MAX_DRAWN = 10

Names = tuple[str, ...]


@dataclass(frozen=True)
class PairOptions(Options):
    prefix = "table.pairs"

    screened: Names | None = option(
        None, tuple, high=MAX_SCREENED, reset=Reset.TABLE, reveals="columns"
    )
    drawn: Names | None = option(None, tuple, high=MAX_DRAWN, reset=Reset.TABLE, reveals="columns")
    network: bool = option(False, reveals="nothing")
