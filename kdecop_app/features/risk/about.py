"""What Risk says about its model: its name, its cautions, and how it fits."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from kdecop_app.content.blocks import Block, Caution, Picture, Text, TextTable
from kdecop_app.content.feature import Method, section
from kdecop_app.features.captions import data_phrase, parameter_help, parameter_list
from kdecop_app.features.risk.clustering import events_sentence, for_question, trend_caution
from kdecop_app.features.risk.forecasts import next_period, time_remarks, time_sentences
from kdecop_app.features.risk.model import main_model, remember
from kdecop_app.features.risk.options import RiskOptions
from kdecop_app.features.risk.phrases import row_noun
from kdecop_app.features.risk.rate import rate_remark, rows_a_year
from kdecop_app.features.warnings import fit_warnings
from kdecop_app.state.workspace import Workspace
from kdecop_engine import Copula, Joint
from kdecop_engine.copulas.families import FAMILIES, Family
from kdecop_engine.copulas.mixture import Mixture, phrase_of
from kdecop_engine.plots.risk import margin_plot
from kdecop_engine.risk import Margin
from kdecop_engine.risk.margin_fitting import MARGIN_KINDS
from kdecop_engine.risk.model import AUTO, KERNEL_COPULA
from kdecop_engine.series.events.result import PARTNERS
from kdecop_engine.text.sources import GEENENS
from kdecop_engine.text.wording import significant

_PARAMETERS = {
    "location": "where the values lie",
    "scale": "how widely they spread",
    "shape": "how heavy the tail is",
    "degrees of freedom": "the fewer, the heavier the tails",
    "threshold": "where the fitted tail begins",
    "share": "the share of the rows in that tail",
    "of log": "the tail is fitted to logarithms",
}


def model_name(work: Workspace) -> str:
    """In a few words. `model_phrase` has the shares and the margins."""
    joint, chosen = main_model(work), work.options(RiskOptions).copula
    if chosen != AUTO:
        family = FAMILIES.get(chosen)
        return f"{f'the {family.title} copula' if family else 'the kernel estimate'}, as chosen"
    parts = _parts(joint)
    families = {part.label: part for part in parts if isinstance(part, Family)}
    if not all(isinstance(part, Family) for part in parts):
        return f"{'an average of textbook copulas and ' * bool(families)}a kernel estimate"
    if len(families) > 1:
        return "an average of several textbook copulas"
    return f"{phrase_of(parts[0])}, chosen by its fit"


def together(work: Workspace) -> str:
    """To end a sentence about both columns, if their values in a row need not coincide."""
    noun = row_noun(work)
    return f" in the same {noun}" * (noun in ("year", "event"))


def model_phrase(work: Workspace) -> str:
    joint = main_model(work)
    x, y = (_margin_phrase(margin) for margin in (joint.x, joint.y))
    margins = f"{x} for both" if x == y else f"{x} for {joint.x.name}, and {y} for {joint.y.name}"
    return f"{joint.description}, with {margins}"


def model_footer(work: Workspace) -> str:
    """For a saved figure."""
    data, period = data_phrase(work, main_model(work).sample.n), next_period(work)
    data += f", rescaled to {period}" * bool(period)
    return " ".join([f"Data: {data}. Model: {model_phrase(work)}.", *time_sentences(work)])


def model_cautions(work: Workspace) -> Iterator[Block]:
    """What may mislead in any answer: capped or ill-fitting margins, and the time they are for."""
    yield from map(Caution, (joint := main_model(work)).notes)
    for name, kind in zip(joint.sample.names, joint.extremes, strict=True):
        is_further = kind is None and any(step.kind == "peaks" for step in work.steps)
        if joint.events is None and (kind in PARTNERS or is_further):
            yield Caution(
                f"These answers understate how often {name} is extreme on its own. Its values "
                "were taken only at another column's extremes. To include its own extremes, take "
                "peaks of “Either column” from the original series on the Data page."
            )
    if work.options(RiskOptions).copula == KERNEL_COPULA:
        yield from map(Caution, fit_warnings(work))
    yield from time_remarks(work)
    yield from trend_caution(work)


def method(work: Workspace) -> Method:
    sentence = (
        f"Probabilities and quantiles came from {model_phrase(work)}. Intervals come from "
        "kdecop's own replicates of the margins and the copula"
    )
    sample = main_model(work).sample
    sentence += (
        ", at an effective sample size." if sample.time_series or sample.cluster_count else "."
    )
    if rate := round(rows_a_year(work) or 0, 3):
        sentence += f" Return periods assume {rate:,g} observation{'s' * (rate != 1)} a year."
    sentence = f"{sentence} {events_sentence(work)}".strip()
    if work.options(RiskOptions).copula == AUTO:
        sentence += " The rule that weights the copulas is kdecop's own."
        if "kernel" in model_name(work):
            return Method(f"{sentence} The kernel estimate builds on {GEENENS}.", (GEENENS,))
    return Method(sentence)


def compares_models(work: Workspace) -> bool:
    """Whether the tables of other models are filled, among them the kernel estimate."""
    return not main_model(work).is_pooled


risk_section = partial(
    section,
    needs="values",
    method=method,
    kernel=lambda work: work.options(RiskOptions).copula == KERNEL_COPULA,
)


@risk_section(
    "risk.model",
    "The model, and how its margins fit",
    method=lambda work: method(for_question(work)),
)
def model_check(work: Workspace) -> Iterator[Block]:
    joint = main_model(work := for_question(work))
    yield _model_table(joint)
    yield from rate_remark(work, if_rough=False)
    if not (fitted := [margin for margin in (joint.x, joint.y) if margin.kind != "observed"]):
        yield Text("Both margins are the observed ones, so no answer goes beyond the record.")
        return
    caption = (
        "Each dot is an observed value. If the margin fits, about 95% of the dots lie in the "
        "grey band."
    )
    footer = f"{caption} {model_footer(work)}"
    yield remember(
        work, "margins", lambda: Picture("margins", margin_plot(fitted), caption, footer=footer)
    )


def _parts(joint: Joint) -> list[Copula]:
    copulas = [own.copula for _, own in joint.model.parts] or [joint.copula]
    return [part for c in copulas for part in (c.components if isinstance(c, Mixture) else [c])]


def _model_table(joint: Joint) -> TextTable:
    """The copula, and each margin."""
    first, *others = _parts(joint)
    family = first if isinstance(first, Family) and not others else None
    words = joint.description.removeprefix("the ").removeprefix("a ")
    rows = [
        [
            "Copula",
            words[0].upper() + words[1:],
            ", ".join(parameter_list(family)) if family else "",
        ]
    ]
    meanings = [parameter_help(family) if family else ""]
    for margin in (joint.x, joint.y):
        values = ", ".join(f"{name} {significant(v)}" for name, v in margin.parameters.items())
        rows.append([f"Margin of {margin.name}", margin.title, values])
        meanings.append(" ".join(f"“{n}”: {v}." for n, v in _PARAMETERS.items() if n in values))
    frame = pd.DataFrame(rows, columns=["Part", "Model", "Parameters"])
    return TextTable(frame, {(row, "Parameters"): text for row, text in enumerate(meanings)})


def _margin_phrase(margin: Margin) -> str:
    phrase = {
        "observed": "the observed values",
        "pareto": "the observed values and Pareto tails",
        "peaks": "a generalised Pareto margin",
        "troughs": "a mirrored generalised Pareto margin",
        "gev_minima": "a mirrored GEV margin",
    }.get(margin.kind, f"a {MARGIN_KINDS[margin.kind]} margin")
    return phrase + margin.bounds_phrase
