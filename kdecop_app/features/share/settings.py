"""What tells two answers to the same question apart."""

from contextlib import suppress

from kdecop_app.features.answers import sections_in, work_of
from kdecop_app.features.captions import method_phrase
from kdecop_app.state.analysis import Finding
from kdecop_app.state.provenance import preparation_steps
from kdecop_app.state.workspace import Workspace
from kdecop_engine import InputError
from kdecop_engine.density import FitSettings


def settings_phrase(finding: Finding, work: Workspace) -> str:
    """Its columns, their preparation and any other than the usual fit, or what they lack now."""
    work, first = work_of(finding, work), sections_in(finding)[0]
    if first.is_general or first.needs == "table":
        return ""
    try:
        _ = work.prepared
    except InputError as error:
        return str(error)
    pair = " and ".join(map(work.name_of, work.columns))
    phrases = ["All pairs" if first.needs == "columns" else pair, *preparation_steps(work)]
    with suppress(InputError):
        views = (v for part in sections_in(finding) if part.shows_fit(v := part.view_of(work)))
        if work.analysis.settings != FitSettings() and (fitted := next(views, None)):
            phrases.append(method_phrase(fitted))
    return "; ".join(phrases)
