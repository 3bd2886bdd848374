"""What every kind of comparison gives, and its panels and table."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import cycle
from typing import Any, NamedTuple

import pandas as pd

from kdecop_app.content.blocks import (
    Block,
    Column,
    Headline,
    Help,
    Listing,
    Note,
    Picture,
    Text,
    TextTable,
)
from kdecop_app.content.feature import Code, Method
from kdecop_app.features.contours import margins_in
from kdecop_app.features.corners import CORNER_NAMES
from kdecop_app.state.workspace import Workspace
from kdecop_engine import Sample
from kdecop_engine.compare.summary import TAILS
from kdecop_engine.copulas.families import CORNERS
from kdecop_engine.numerics.arrays import Ints
from kdecop_engine.plots import MARGINS
from kdecop_engine.plots.groups import (
    FEWEST_FOR_CONTOURS,
    GROUP_COLOURS,
    coloured_rows,
    group_panel,
)
from kdecop_engine.plots.overlays import MAX_POINTS, shaded_ties
from kdecop_engine.plots.panels import ROOMY, panel_grid
from kdecop_engine.plots.text import distinct_names, plot_text
from kdecop_engine.plots.theme import GREY
from kdecop_engine.sample.labels import with_levels
from kdecop_engine.text.progress import tracked
from kdecop_engine.text.wording import number, with_interval

MOST_PARTS = len(GROUP_COLOURS)

_MOST_WRITTEN = 13  # all rows, and twelve months
_TITLE_LIMIT = 26


class Part(NamedTuple):
    """Some of the rows, ranked among themselves, and their positions among the prepared rows."""

    label: str
    sample: Sample
    rows: Ints | None = None
    tau: float | None = None
    """The table's, where that is not the sample's own."""


@dataclass(frozen=True, eq=False)
class Answer:
    headline: str
    findings: Sequence[str]
    p_value: float | None
    """Of the test that the headline or the first finding reports."""
    table: pd.DataFrame
    """A row for each part: `group`, `n`, the figures with their intervals, and any `note`."""
    heading: str
    """Of the table's first column."""
    corners: tuple[str, str]
    q: float
    wholes: Sequence[Part]
    """The panels of all rows, which come first and are grey."""
    parts: Sequence[Part]
    method: Method
    code: Code
    remarks: Sequence[str] = ()
    lead: Sequence[Block] = ()
    """Pictures that stand above the panels."""
    facts: Mapping[str, Any] = field(default_factory=dict)
    """Further numbers, for the command line."""


def groups_code(work: Workspace, by: str, *more: str) -> list[str]:
    """Statements that print a comparison of groups. `by` is the expression for their labels."""
    arguments = ", ".join([by, *more, f"rng={work.analysis.seed}"])
    return [
        f"compared = compare_groups(sample, {arguments})",
        "print(compared.p_value)",
        "print(compared.groups.to_string())",
    ]


def answer_blocks(work: Workspace, answer: Answer, key: object) -> Iterator[Block]:
    yield Headline(answer.headline)
    yield Text(" ".join(answer.findings))
    yield from answer.lead
    yield work.remember_for_fit(("panels", key, margins_in(work)), lambda: _panels(work, answer))
    yield Note(" ".join(answer.remarks))
    table, help = written_table(answer), meanings(answer)
    if len(table) <= _MOST_WRITTEN:
        yield TextTable(table, help)
    else:
        columns = {name: Column(name, help=help.get(name)) for name in table}
        columns["Rows"] = Column("Rows", "{:,}".format)
        yield Listing(table.assign(Rows=answer.table["n"].to_numpy()), columns)
    yield Note(table_key(answer))


def written_table(answer: Answer) -> pd.DataFrame:
    """Each figure with its interval, as text."""
    rows = answer.table.to_dict("records")
    names = dict(zip(TAILS, (CORNER_NAMES[corner] for corner in answer.corners), strict=True))
    columns = {"Rows": [f"{row['n']:,}" for row in rows], "Tau": [_tau(row) for row in rows]}
    columns |= {name: [_share(row, tail) for row in rows] for tail, name in names.items()}
    if "plain_tau" in answer.table:
        columns["Unadjusted tau"] = [_known(row["plain_tau"]) for row in rows]
    if "note" in answer.table and answer.table["note"].fillna("").any():
        columns["Not tested"] = answer.table["note"].fillna("").tolist()
    return pd.DataFrame({answer.heading: answer.table["group"].map(str).tolist()} | columns)


def meanings(answer: Answer) -> Help:
    """Of the columns of `written_table`."""
    found: Help = {"Tau": "Kendall's tau: the link's strength, from −1 to 1. No link gives 0."}
    for corner in answer.corners:
        x, y = ("highest" if is_high else "lowest" for is_high in CORNERS[corner])
        found[CORNER_NAMES[corner]] = (
            f"Of the rows in the {x} {answer.q:.0%} of x, the share that is also in the {y} "
            f"{answer.q:.0%} of y. A dash means too few rows, or too many tied values."
        )
    if "plain_tau" in answer.table:
        found["Unadjusted tau"] = "Kendall's tau of the same rows, before the adjustment."
    return found


def table_key(answer: Answer) -> str:
    return (
        "Brackets hold 95% intervals. With no link, tau would be 0, and the two shares of joint "
        f"extremes would be {answer.q:.0%}."
    )


def tau_text(tau: float) -> str:
    return number(tau, 2)


def _known(tau: float) -> str:
    return "–" if math.isnan(tau) else tau_text(tau)


def _tau(row: Mapping[Any, Any]) -> str:
    if math.isnan(row["tau"]):
        return "–"
    if row["tau_high"] - row["tau_low"] == 2:
        return f"{tau_text(row['tau'])} (no interval)"
    digits = 2 if row["tau_high"] - row["tau_low"] >= 0.02 else 3
    figures = (number(row[f"tau{end}"], digits) for end in ("", "_low", "_high"))
    return with_interval(*figures, named=False)


def _share(row: Mapping[Any, Any], tail: str) -> str:
    if math.isnan(row[tail]):
        return "–"
    digits = int(row[f"{tail}_high"] - row[f"{tail}_low"] < 0.02)
    figures = (f"{row[tail + end]:.{digits}%}" for end in ("", "_low", "_high"))
    return with_interval(*figures, named=False)


def _panels(work: Workspace, answer: Answer) -> Picture:
    margins, settings, progress = (
        margins_in(work),
        work.analysis.settings,
        work.progress("Drawing…"),
    )
    drawn = [*((part, GREY) for part in answer.wholes), *zip(answer.parts, cycle(GROUP_COLOURS))]
    titles = distinct_names([part.label for part, _ in drawn], _TITLE_LIMIT)
    rows = {part.label: part.rows for part in answer.parts if part.rows is not None}
    values = with_levels(work.prepared.frame).to_numpy()
    title = "Ranks, as shared" if work.ranks_only else "Observed rows"
    panels = [coloured_rows(title, values, rows, work.sample)]
    for name, (part, color) in zip(titles, tracked(drawn, progress), strict=True):
        tau = part.sample.tau if part.tau is None else part.tau
        subtitle = f"tau {tau_text(tau)}, {part.sample.n:,} rows"
        panels.append(group_panel(plot_text(name), subtitle, part.sample, settings, margins, color))
    samples = [part.sample for part, _ in drawn]
    caption = "The contours show the link in each panel's own rows, from their ranks alone."
    if margins == "normal":
        caption += " Circles mean no link, and narrow ovals a strong one."
    if any(sample.n < FEWEST_FOR_CONTOURS for sample in samples):
        caption += f" A panel with fewer than {FEWEST_FOR_CONTOURS} rows shows them as points."
    if any(any(shaded_ties(sample)) for sample in samples if sample.n >= FEWEST_FOR_CONTOURS):
        caption += " Yellow marks blocks of tied values."
    if work.sample.n > MAX_POINTS:
        caption += f" The first panel shows a random {MAX_POINTS:,} rows."
    figure = panel_grid(panels, 5 if len(panels) == 5 else 4, ROOMY._replace(side=(110, 280)))
    figure = figure.with_layout(legend={"itemsizing": "constant"})
    footer = (
        f"{answer.headline} {caption} {MARGINS[margins].title}, method {settings.method}, "
        f"multiplier {settings.mult:g}."
    )
    return Picture("comparison-panels", figure, caption, footer=footer)
