"""The rows behind a count."""

from collections.abc import Iterator

from kdecop_app.content.blocks import Block, Text
from kdecop_app.content.feature import section
from kdecop_app.features.rows import listed_rows
from kdecop_app.features.tails.counts import counted
from kdecop_app.state.workspace import Workspace


@section("tails.rows", "The rows in that corner")
def corner_rows(work: Workspace) -> Iterator[Block]:
    if len(rows := counted(work).rows):
        yield from listed_rows(work, rows, "joint-extremes.csv", "The most extreme come first.")
    else:
        yield Text("No row is extreme in both columns at this size of tail.")
