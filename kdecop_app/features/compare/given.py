"""The dependence that remains given other numeric columns."""

from collections.abc import Sequence
from contextlib import suppress

import pandas as pd

from kdecop_app.features.compare.answer import Answer, Part, tau_text
from kdecop_app.features.compare.differences import (
    Namer,
    difference_sentence,
    differences,
    drawn_parts,
    with_wholes,
)
from kdecop_app.features.compare.groups import GROUP_TEST
from kdecop_app.features.feature import Method
from kdecop_app.features.wording import listed, p_phrase, significant
from kdecop_app.preparation import TRANSFORMS
from kdecop_app.state.workspace import Workspace
from kdecop_engine import GroupComparison, InputError, PartialCopula, partial_copula
from kdecop_engine.inference.hypotheses import LEVEL
from kdecop_engine.sources import KALLENBERG

_CHANGING_STEPS = (*TRANSFORMS, "ar_filter", "garch_filter")
_SLICE_WORDS = {2: ("low", "high"), 3: ("low", "middle", "high")}


def given_others(work: Workspace, columns: Sequence[str]) -> Answer:
    series, seed, (along, *_) = work.prepared.is_time_series, work.analysis.seed, columns
    values, remarks = given_values(work, columns)
    progress = work.progress("Allowing for the given columns…")
    found = partial_copula(work.sample, values, time_series=series, rng=seed, progress=progress)
    slices = found.variation(rng=seed, progress=work.progress(f"Comparing along {along}…"))
    words = dict(zip(slices.groups["group"], _SLICE_WORDS[len(slices.groups)], strict=True))

    def name(label: object) -> str:
        return f"{words[label]} {along}"

    wholes = [Part("Plain", found.plain), Part(f"Given {listed(columns)}", found.sample)]
    table = with_wholes(work, _ranges(work, slices, name), slices.corners, slices.q, wholes)
    figures = ["tau", "tau_low", "tau_high"]
    table.loc[0, figures] = found.plain_tau, *found.plain_interval
    table.loc[1, figures] = found.tau, *found.tau_interval
    table.loc[0, "n"] = found.n
    remarks.append(
        f"The slices of {along} show what remains; their plain tau allows for nothing within them."
    )
    if series:
        remarks.append("The tests and the intervals allow for serial dependence.")
    if found.n < work.sample.n:
        remarks.append(f"A given value is missing in {work.sample.n - found.n:,} of the rows.")
    if found.rows_used < found.n:
        remarks.append(f"What remains is worked out from a random {found.rows_used:,} rows.")
    varies = difference_sentence(slices, "What remains", f"from low to high {along}")
    return Answer(
        _headline(work, found, listed(columns)),
        [varies, *differences(work, slices, name, at="at")],
        found.p_value if found.testable else None,
        table,
        "Dependence",
        slices.corners,
        slices.q,
        wholes,
        drawn_parts(slices, name),
        _method(columns),
        remarks,
        facts={"plain_tau": found.plain_tau, "tau": found.tau, "variation_p_value": slices.p_value},
    )


def given_values(work: Workspace, columns: Sequence[str]) -> tuple[pd.DataFrame, list[str]]:
    """Each prepared like the pair if it can be, with a sentence on that."""
    rows, values, raw = work.prepared.frame.index, {}, []
    for name in columns:
        work.table.check_numeric(name)
        with suppress(InputError):
            values[name] = work.prepare([name]).frame[name].reindex(rows)
        if name not in values:
            values[name] = work.table.frame[name].loc[rows]
            raw.append(name)
    if raw:
        return pd.DataFrame(values), [
            f"Only {listed(raw)} could not be prepared like the pair, and is taken as it is."
        ]
    is_changed = any(step.kind in _CHANGING_STEPS for step in work.steps)
    return pd.DataFrame(values), ["The given columns are prepared like the pair."] * is_changed


def _ranges(work: Workspace, slices: GroupComparison, name: Namer) -> pd.DataFrame:
    """The slices under their names, with the values that they span."""
    labels = [
        name(row.group)
        + ("" if work.ranks_only else f" ({significant(row.lowest)} to {significant(row.highest)})")
        for row in slices.groups.itertuples()
    ]
    return slices.groups.assign(group=labels)


def _headline(work: Workspace, found: PartialCopula, given: str) -> str:
    (x, y), plain, left = work.sample.names, tau_text(found.plain_tau), tau_text(found.tau)
    if not found.testable:
        return f"These rows cannot tell whether {x} and {y} are related given {given}."
    figures = f"tau goes from {plain} to {left} ({p_phrase(found.p_value)})"
    if found.p_value > LEVEL:
        return f"Given {given}, no clear link between {x} and {y} remains: {figures}."
    low, high = found.tau_interval
    if low <= 0 <= high:
        return f"Given {given}, {x} and {y} are related, but in no clear direction: {figures}."
    if low <= found.plain_tau <= high:
        kind = "about the same link"
    elif found.plain_interval[0] <= 0 <= found.plain_interval[1]:
        kind = "a clearer link"
    elif found.tau * found.plain_tau < 0:
        kind = "the opposite link"
    else:
        kind = "a weaker link" if abs(found.tau) < abs(found.plain_tau) else "a stronger link"
    return f"Given {given}, {kind} between {x} and {y} remains: {figures}."


def _method(columns: Sequence[str]) -> Method:
    return Method(
        f"The partial copula given {listed(columns)} was taken from the ranked residuals of "
        "flexible regressions of both normal scores, in mean and spread, and tested with a "
        f"generalised covariance measure. Slices of {columns[0]} were compared {GROUP_TEST}.",
        (KALLENBERG,),
    )
