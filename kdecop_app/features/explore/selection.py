"""The rows that a visitor points at, or has dragged a box around."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from kdecop_app.content.blocks import Block, Listing, Note, Strong, Text
from kdecop_app.features.explore import views
from kdecop_app.features.explore.options import ExploreOptions
from kdecop_app.features.explore.references import chosen_reference
from kdecop_app.features.rows import labelled_rows, listed_rows, row_columns, value_text
from kdecop_app.plain import typed
from kdecop_app.state.workspace import Workspace
from kdecop_engine import Copula, reference_copula
from kdecop_engine.dependence.boxes import Box
from kdecop_engine.dependence.lattice import RankLattice
from kdecop_engine.dependence.tails import count_phrase
from kdecop_engine.numerics.arrays import Ints
from kdecop_engine.plots.locating import VALUES, box_at, box_extent, box_sides, row_places
from kdecop_engine.plots.overlays import shown_rows
from kdecop_engine.sample.labels import value_phrase
from kdecop_engine.text.wording import counted

_BY_EYE = "A box picked by eye often looks unusual by chance, so a difference proves nothing."


class _Drag(NamedTuple):
    """What the browser sends: the sample that it showed, and a box in one of its views."""

    sample: str
    scale: str
    sides: tuple[tuple[float, float], tuple[float, float]]


@dataclass(frozen=True)
class Selection:
    """A box, and the sample that it belongs to."""

    sample: str = ""
    box: Box | None = None
    turn: int = 0
    """Counts the requests, so that the browser knows of an answer that changes nothing."""

    def after(self, work: Workspace, sent: object) -> Self:
        """With the box that the browser sent; with none if that is no box on this sample."""
        try:
            drag = typed(sent, _Drag)
            is_current = drag.sample == sample_name(work)
            box = box_at(work.sample, drag.scale, np.sort(drag.sides)) if is_current else None
        except (TypeError, ValueError):
            box = None
        return type(self)(sample_name(work), box, self.turn + 1)


def sample_name(work: Workspace) -> str:
    """It changes with the sample, and tells nothing about it."""
    now = work.analysis
    parts = now.source.digest, now.columns, now.preparation, now.ties, now.seed
    return work.remember("sample name", lambda: hashlib.sha256(repr(parts).encode()).hexdigest())


def count(work: Workspace, box: Box) -> Iterator[Block]:
    """The rows in the box, beside those that the reference and independence would give."""
    if box.is_void:
        yield Text("No row lies in that box.")
        return
    rows, reference = _rows(work, box), chosen_reference(work)
    by_chance = count_phrase(box.expected(reference_copula("independence", 0)))
    others = f"Chance alone would give {by_chance}."
    if reference.space:
        modelled = count_phrase(box.expected(reference))
        others += f" The {reference.label} copula would give {modelled}."
    verb = "has" if len(rows) == 1 else "have"
    ranges = " and ".join(_range(work, box, column) for column in (0, 1))
    yield Text(Strong(counted(len(rows), "row")), f" of {box.n:,} {verb} {ranges}. {others}")
    marked = len(_marked(work, box))
    yield Note(
        "A side of the box moved, so as not to split tied values. " * box.moved
        + f"A random {marked:,} of the rows are marked. " * (marked < len(rows))
        + _BY_EYE
    )


def listing(work: Workspace, box: Box) -> list[Block]:
    """Their list, a note on it, and their file; or nothing."""
    rows = _rows(work, box)
    return list(listed_rows(work, rows, "selected-rows.csv")) if len(rows) else []


def for_browser(work: Workspace, selection: Selection) -> bytes:
    """What assets/web/rows.js needs: three lines of JSON, for the page, its dots and the box."""
    scales, box = views.flat_scales(work), selection.box
    page = {"sample": sample_name(work), "turn": selection.turn, "boxed": box is not None}

    def drawn() -> str:
        return json.dumps(_points(work, shown_rows(work.sample.n)))

    def chosen() -> str:
        if box is None or box.is_void:
            return "null"
        sides = {s: np.nan_to_num(box_sides(work.sample, s, box)).tolist() for s in scales.values()}
        return json.dumps(_points(work, _marked(work, box)) | {"sides": sides, "moved": box.moved})

    key = tuple(scales.values()), work.marks
    parts = work.remember(("dots", key), drawn), work.remember(("marks", key, box), chosen)
    return "\n".join([json.dumps(page | _views(work)), *parts]).encode()


def for_file(work: Workspace) -> dict[str, Any]:
    """The dots, and what assets/web/counting.js needs to count a box of all rows by adding."""
    sample, lattice, drawn = work.sample, _lattice(work), shown_rows(work.sample.n)
    scales = views.flat_scales(work).values()

    def described(box: Box, column: int) -> dict[str, Any]:
        sides = {s: np.nan_to_num(box_sides(sample, s, box)[column]).tolist() for s in scales}
        extent = {s: box_extent(sample, s, box)[column].tolist() for s in scales}
        return {"ends": _ends(work, box, column), "sides": sides, "extent": extent}

    return _views(work) | {
        "n": sample.n,
        "dots": _points(work, drawn) | {"ranges": lattice.cells[drawn].tolist()},
        "ranges": [[described(box, c) for box in lattice.ranges(c)] for c in (0, 1)],
        "counts": lattice.counts.tolist(),
        "chance": expected_counts(work, reference_copula("independence", 0)),
        "note": _BY_EYE,
    }


def expected_counts(work: Workspace, copula: Copula) -> list[list[int]]:
    """For each cell of `for_file`, in thousandths; so rounded that errors do not add up."""

    def compute() -> Ints:
        totals = (1000 * _lattice(work).expected(copula)).cumsum(0).cumsum(1).round().astype(int)
        return np.diff(np.diff(totals, axis=0, prepend=0), axis=1, prepend=0)

    return list(work.remember(("expected in cells", copula), compute).tolist())


def _lattice(work: Workspace) -> RankLattice:
    return work.remember("lattice", lambda: RankLattice.of(work.sample))


def _views(work: Workspace) -> dict[str, Any]:
    return {
        "scales": views.flat_scales(work),
        "pooled": views.pools_rows(work),
        "dotted": work.options(ExploreOptions).points,
    }


def _rows(work: Workspace, box: Box) -> Ints:
    return work.remember(("rows in", box), lambda: box.rows(work.sample))


def _marked(work: Workspace, box: Box) -> Ints:
    """As many as a figure draws, and any others that are dots already."""
    rows = _rows(work, box)
    return np.union1d(rows[shown_rows(len(rows))], rows[np.isin(rows, shown_rows(box.n))])


def _points(work: Workspace, rows: Ints) -> dict[str, Any]:
    """What is said of each of these rows, and where it stands on each scale."""
    frame = labelled_rows(work, rows)
    places = {s: row_places(work.sample, s, rows) for s in views.flat_scales(work).values()}
    return {
        "names": [*frame.columns[:-2], _name(work, 0), _name(work, 1)],
        "cells": list(Listing(frame, row_columns(work, frame)).rows()),
        "places": {s: (p if s == VALUES else p.round(7)).tolist() for s, p in places.items()},
    }


def _name(work: Workspace, column: int) -> str:
    return work.sample.names[column] + " (rank)" * work.ranks_only


def _ends(work: Workspace, box: Box, column: int) -> list[str]:
    labels = work.sample.labels[column]
    return [
        value_phrase(value, labels) if labels else value_text(value).replace("-", "−")
        for value in box.values(work.sample)[column]
    ]


def _range(work: Workspace, box: Box, column: int) -> str:
    name, (start, stop) = _name(work, column), box.spans[column]
    low, high = _ends(work, box, column)
    if stop - start == box.n:
        return f"any {name}"
    if low == high:
        return f"{name} equal to {low}"
    if start == 0:
        return f"{name} at most {high}"
    return f"{name} at least {low}" if stop == box.n else f"{name} from {low} to {high}"
