"""Older stored formats, rewritten as today's when they are read.

No other module knows of them. Call these inside `reading`, which reports whatever damage they meet.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from kdecop_app.features.answers import with_sections
from kdecop_app.features.risk.model import extremes
from kdecop_app.features.risk.options import RiskOptions
from kdecop_app.features.risk.thresholds import design_corner, usual_highs, with_event
from kdecop_app.features.tails.counts import counted, level_in
from kdecop_app.features.tails.options import AUTO, TailOptions
from kdecop_app.plain import typed
from kdecop_app.preparation.selection import CLOSED_DAY
from kdecop_app.state.workspace import Workspace
from kdecop_engine import InputError
from kdecop_engine.copulas.families import CORNERS
from kdecop_engine.dependence.corners import corners_along, judge_corners
from kdecop_engine.risk.thresholds import usual_event

LINK_VERSION, FILE_VERSION, BACKUP_VERSION, WORK_VERSION = 4, 6, 4, 1

Document = dict[str, Any]
Cells = Callable[[str, int], bytes]
"""Reads a member of an analysis file, by its name and its number of cells."""

_UNSTATED = {
    "explore.reference": "gaussian",
    "explore.fitted": False,
    "methods.every": True,
}
"""The first release wrote only the options that had been changed, and these were its defaults."""
_STEPS_BY_WORDS = {
    "changes": "changes",
    "simple returns": "simple_returns",
    "log returns": "log_returns",
    "autocorrelation removed": "ar_filter",
    "GARCH(1,1) filtered": "garch_filter",
}


def current_link(document: Document, version: int) -> Document:
    document = _with_plain_keys(document) if version < 2 else document
    document = _with_own_transforms(document) | {"along_tau": True} if version < 3 else document
    return _with_open_months(document) if version < 4 else document


def current_backup(document: Document) -> Document:
    """Each of its tables has the choices that a link of the same version has."""
    version = typed(document, dict).get("version", 1)
    if typed(version, int) >= BACKUP_VERSION:
        return document
    tables = [current_link(table, version) for table in document["tables"]]
    return document | {"version": version, "tables": tables}


def current_file(document: Document, cells: Cells) -> tuple[Document, Cells]:
    if document["version"] < 2:
        document, cells = _with_a_member_for_each_column(document, cells)
    if document["version"] < 3:
        document = _with_plain_reasons(_with_plain_keys(document))
    if document["version"] < 6:
        document = _with_open_months(document)
    return document | {"along_tau": document["version"] < 5}, cells


def current_workspace(work: Workspace, document: Document) -> Workspace:
    """The sections that used to be ticked for the report become its findings."""
    work = _with_former_corners(work, document)
    ticked = typed(document["view"].get("report.sections"), list[str] | None)
    return work.with_analysis(with_sections(work.analysis, ticked)) if ticked else work


def _with_former_corners(work: Workspace, document: Document) -> Workspace:
    """What the first release left unsaid of an event lay at the high end of x, even for returns."""
    with suppress(InputError):  # the pages will give the same message
        if document.get("along_tau"):
            work = _with_tails_along_tau(work)
        if document.get("along_tau") and not work.ranks_only:
            work = _with_risk_along_tau(work, ">" if document.get("began_high") else None)
        if document.get("began_high"):
            options = work.options(RiskOptions)
            whole = with_event(work.with_options(replace(options, x_relation=">")))
            return work.with_options(replace(whole, x_relation=options.x_relation or ">"))
    return work


def _with_tails_along_tau(work: Workspace) -> Workspace:
    """Tails used to open on the fuller of the two corners along tau."""
    options, judged = work.options(TailOptions), judge_corners(work.sample, level_in(work))
    along = (judged[corner].found for corner in corners_along(work.sample.tau))
    former = max(along, key=lambda found: (found.count + 1) / max(found.sizes) ** 2).corner
    if options.corner != AUTO or former == counted(work).corner:
        return work
    return work.with_options(replace(options, corner=former))


def _with_risk_along_tau(work: Workspace, x_relation: str | None) -> Workspace:
    """Risk used to take the end of y that goes with x's by the sign of tau."""
    options, along = work.options(RiskOptions), corners_along(work.sample.tau)
    if any(extremes(work)):
        return work
    former = {CORNERS[corner][0]: corner for corner in along}
    x_high, y_high = usual_highs(work, x_relation or options.x_relation)
    if options.y_relation is None and CORNERS[former[x_high]][1] != y_high:
        options = replace(options, y_relation=usual_event(work.sample, 1, not y_high)[0])
    if options.corner is None and design_corner(work) not in along:
        options = replace(options, corner=former[usual_highs(work)[0]])
    return work.with_options(options)


def _with_plain_keys(choices: Document) -> Document:
    """A key's prefix used to say when its option was reset."""
    view = {
        key.removeprefix("pair.").removeprefix("table."): value
        for key, value in (_UNSTATED | choices["view"]).items()
    }
    if "margins" in view:
        view["contours.margins"] = view.pop("margins")
    thresholds = {f"risk.{axis}{end}" for axis in "xy" for end in ("", "_percentile", "_relation")}
    is_first_release = not view.pop("risk.losses", False)
    return choices | {
        "view": view,
        "began_high": is_first_release and bool(thresholds & view.keys()),
    }


def _with_plain_reasons(document: Document) -> Document:
    """One reason for leaving rows out had other words."""
    words = {"the day has no value, so the next change spans it": CLOSED_DAY}
    checks = [
        check | {"left_out": [[words.get(why, why), rows] for why, rows in check["left_out"]]}
        for check in document["origin"]["checks"]
    ]
    return document | {"origin": document["origin"] | {"checks": checks}}


def _with_open_months(choices: Document) -> Document:
    """A year used to begin in January by default. Maxima that were taken so stay as they were."""
    steps = typed(choices.get("preparation", {}), dict)
    if steps.get("event_months", [1, 12]) != [1, 12]:
        return choices
    months = [1, 12] if steps.get("events") == "maxima" else None
    return choices | {"preparation": steps | {"event_months": months}}


def _with_own_transforms(choices: Document) -> Document:
    """An option of Compare used to keep the given columns as they are."""
    view = typed(choices["view"], dict)
    if not view.get("compare.levels"):
        return choices
    given = filter(None, [view.get("compare.by"), *view.get("compare.also", ())])
    own = [[name, "none"] for name in given if name not in (choices["columns"] or ())]
    return choices | {"preparation": choices["preparation"] | {"transforms": own}}


def _with_a_member_for_each_column(document: Document, cells: Cells) -> tuple[Document, Cells]:
    """Version 1 held only the pair, gave its steps in words, and did not count missing rows."""
    origin, columns = document["origin"], document["columns"]
    pairs = np.frombuffer(cells("columns.f64", 2 * document["rows"]), "<f8").reshape(-1, 2)
    missing = int((~np.isfinite(pairs).all(axis=1)).sum())
    check = {
        "columns": columns,
        "is_time_series": bool(dict(document["preparation"]).get("time_series")),
        "series_warning": origin["series_warning"],
        "left_out": [["a value is missing or infinite", missing]] if missing else [],
    }
    added = {
        "checks": [check],
        "steps": list(map(_step, origin["steps"])),
        "removed": 0,
        "lacks": [],
        "reading_warnings": [{"text": text, "column": None} for text in origin["reading_warnings"]],
    }
    table = [{"name": name, "kind": "number"} for name in columns]
    members = {f"columns/{place}": column.tobytes() for place, column in enumerate(pairs.T)}
    document = document | {"origin": origin | added, "table": table, "row_numbers": False}
    return document, lambda name, _: members[name]


def _step(words: str) -> Document:
    if words in _STEPS_BY_WORDS:
        return {"kind": _STEPS_BY_WORDS[words], "column": None, "values": []}
    return {"kind": "described", "column": None, "values": [words]}
