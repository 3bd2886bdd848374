"""The columns that Pairs screens and draws."""

from dataclasses import dataclass

from kdecop_app.state.options import Options, option

MAX_SCREENED = 60
MAX_DRAWN = 10

Names = tuple[str, ...]


@dataclass(frozen=True)
class PairOptions(Options):
    prefix = "pairs"

    screened: Names | None = option(None, high=MAX_SCREENED, reveals="columns", names_columns=True)
    drawn: Names | None = option(None, high=MAX_DRAWN, reveals="columns", names_columns=True)
    network: bool = option(False, reveals="nothing")
