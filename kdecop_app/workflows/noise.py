"""The checks that resample, and so run only on request."""

from kdecop_app.state.workspace import Workspace
from kdecop_app.workflows.findings import subsample_note
from kdecop_app.workflows.views import Look, Picture, references
from kdecop_app.workflows.wording import p_value
from kdecop_engine import density_bands, departure_map, goodness_of_fit
from kdecop_engine.inference.hypotheses import LEVEL
from kdecop_engine.inference.resampling import Progress
from kdecop_engine.plots.noise import band_plot, departure_plot


def band_picture(work: Workspace, look: Look, progress: Progress = None) -> Picture:
    """The contours with their bootstrap bands."""
    sample, fit, series = work.sample, work.fit, work.prepared.is_time_series
    bands = work.remember_for_fit(
        "bands",
        lambda: density_bands(
            sample, fit, work.analysis.seed, time_series=series, progress=progress
        ),
    )
    caption = (
        f"The rows were redrawn at random {bands.replicates} times"
        f"{', in runs of neighbours,' if series else ''} and fitted again. At each place, a line "
        "could lie anywhere in its band, so ignore any wiggle narrower than that. The bands leave "
        "out the blur from smoothing."
    )
    if bands.rows < sample.n:
        caption += f" Each redraw took {bands.rows:,} rows, and was scaled to all {sample.n:,}."
    return Picture("bands", band_plot(fit, bands, look.margins), caption)


def departure_picture(work: Workspace, look: Look, progress: Progress = None) -> Picture:
    """Where the estimate differs from the chosen reference by more than noise."""
    fit, family = work.fit, references(work, look)[look.reference]
    found = work.remember_for_fit(
        ("departures", family),
        lambda: departure_map(work.sample, fit, family, work.analysis.seed, progress=progress),
    )
    finding = (
        f"The data have more rows than {family.label} allows in the blue areas, and fewer in the "
        "orange ones."
        if found.found
        else f"Nowhere does the estimate differ from {family.label} by more than noise."
    )
    caption = (
        f"{finding} The yardstick is {found.replicates} samples from that copula, smoothed alike; "
        "if it were right, at most one map in twenty would show any colour."
    )
    figure = departure_plot(fit, found, family.label, look.margins)
    return Picture("departures", figure, _with_limits(caption, work, found.rows))


def goodness_sentences(work: Workspace, look: Look, progress: Progress = None) -> str:
    """Whether any member of the chosen family could have made the data."""
    found = work.remember(
        ("goodness", look.reference),
        lambda: goodness_of_fit(work.sample, look.reference, work.analysis.seed, progress=progress),
    )
    label, p = found.copula.label, p_value(found.p_value)
    finding = (
        f"{label} is rejected (p = {p}): even its best fit is further from the data than samples "
        "of its own would be."
        if found.p_value <= LEVEL
        else f"{label} is not rejected (p = {p}): its best fit is as near to the data as samples "
        "of its own would be. That does not prove it right."
    )
    return _with_limits(finding, work, found.rows)


def _with_limits(text: str, work: Workspace, rows: int) -> str:
    if work.prepared.is_time_series:
        text += " This treats the rows as independent, so it can overstate for a time series."
    return f"{text} {subsample_note(work, rows)}".strip()
