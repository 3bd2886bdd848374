"""The dependence that remains given other numeric columns."""

from collections.abc import Sequence

import pandas as pd

from kdecop_app.content.feature import Code, Method
from kdecop_app.features.compare.answer import Answer, Part, tau_text
from kdecop_app.features.compare.differences import (
    Namer,
    difference_sentence,
    differences,
    drawn_parts,
    with_wholes,
)
from kdecop_app.features.compare.groups import GROUP_TEST
from kdecop_app.state.workspace import Workspace
from kdecop_engine import GroupComparison, PartialCopula, partial_copula
from kdecop_engine.text.sources import KALLENBERG, SHAH
from kdecop_engine.text.wording import formatted, listed, p_phrase

_LINKS = {
    "none": "no clear link",
    "no direction": "a link with no clear direction",
    "same": "about the same link",
    "opposite": "the opposite link",
    **{word: f"a {word} link" for word in ("clearer", "weaker", "stronger")},
}
_SLICE_WORDS = {2: ("low", "high"), 3: ("low", "middle", "high")}


def given_others(work: Workspace, columns: Sequence[str]) -> Answer:
    seed = work.analysis.seed
    values, code, remarks = _given_values(work, columns), _code(work, columns), []
    along, *_ = columns = list(values.columns)
    progress = work.progress("Adjusting for the given columns…")
    found = partial_copula(work.sample, values, rng=seed, progress=progress)
    slices = found.variation(rng=seed, progress=work.progress(f"Comparing along {along}…"))
    words = dict(zip(slices.groups["group"], _SLICE_WORDS[len(slices.groups)], strict=True))

    def name(label: object) -> str:
        return f"{words[label]} {along}"

    plain = work.sample if found.n == work.sample.n else found.plain
    wholes = [Part("Unadjusted", plain), Part("Adjusted", found.sample)]
    table = with_wholes(work, _ranges(work, slices, name), slices.corners, slices.q, wholes)
    table.loc[1, ["tau", "tau_low", "tau_high"]] = found.tau, *found.tau_interval
    remarks.append(f"The panels and rows for low to high {along} show the adjusted link.")
    if allowance := work.prepared.allowing("The tests and the intervals allow for {}."):
        remarks.append(allowance)
    if found.n < work.sample.n:
        remarks.append(f"A given value is missing in {work.sample.n - found.n:,} of the rows.")
    if found.rows_used < found.n:
        remarks.append(f"The adjustment uses a random {found.rows_used:,} rows.")
    varies = difference_sentence(slices, "The adjusted link", f"between low and high {along}")
    taus = (
        f"Kendall's tau is {tau_text(found.plain_tau)} before the adjustment, and "
        f"{tau_text(found.tau)} after it."
    )
    findings = [taus, varies, *differences(work, slices, name, at="at")]
    return Answer(
        _headline(work, found, listed(columns)),
        findings if found.testable else [found.obstacle],
        found.p_value if found.testable else None,
        table,
        "Dependence",
        slices.corners,
        slices.q,
        wholes,
        drawn_parts(slices, name),
        _method(columns),
        code,
        remarks,
        facts={
            "plain_tau": found.plain_tau,
            "tau": found.tau,
            "variation_p_value": slices.p_value,
        },
    )


def _given_values(work: Workspace, columns: Sequence[str]) -> pd.DataFrame:
    """On the pair's rows, under their titles."""
    rows = work.prepared.frame.index
    return pd.concat([work.prepare_given(n).titled.reindex(rows) for n in columns], axis="columns")


def _code(work: Workspace, columns: Sequence[str]) -> Code:
    lines, seed = ["given = data[[]].copy()"], f"rng={work.analysis.seed}"
    days = work.prepared.preparation.with_holidays(work.columns)
    for name in columns:
        lines += [
            f"steps = {work.prepare_given(name).preparation.as_code()}",
            f"prepared = prepare(table, [{name!r}], steps, on_days_of={days!r})",
            f"given[{name!r}] = prepared.frame[{name!r}]",
        ]
    lines += [
        f"remaining = partial_copula(sample, given, {seed})",
        "print(remaining.plain_tau, remaining.tau, remaining.tau_interval, remaining.p_value)",
        f"print(remaining.variation({seed}).groups.to_string())",
    ]
    return Code(("partial_copula",), lines, needs_table=True)


def _ranges(work: Workspace, slices: GroupComparison, name: Namer) -> pd.DataFrame:
    """The slices under their names, with the values that they span."""
    labels = []
    for row in slices.groups.itertuples():
        ends = dict.fromkeys(
            formatted(end, ".4g" if abs(end) < 1e4 else ",.0f") for end in (row.lowest, row.highest)
        )
        span = f": {' to '.join(ends)}"
        labels.append(name(row.group) + ("" if work.ranks_only else span))
    return slices.groups.assign(group=labels)


def _headline(work: Workspace, found: PartialCopula, given: str) -> str:
    x, y = work.sample.names
    if not found.testable:
        return f"These rows cannot tell whether a link remains after adjusting for {given}."
    link = f"{_LINKS[found.verdict]} remains between {x} and {y}"
    return f"After adjusting for {given}, {link} ({p_phrase(found.p_value)})."


def _method(columns: Sequence[str]) -> Method:
    return Method(
        f"Each variable was adjusted for {listed(columns)} by kdecop's own flexible regressions of "
        "its mean and spread. The ranked residuals gave the partial copula. The test of "
        f"conditional independence builds on the generalised covariance measure of {SHAH}. "
        f"Slices of {columns[0]} were compared {GROUP_TEST}.",
        (KALLENBERG, SHAH),
    )
