"""A fit in words and in numbers."""

from collections.abc import Iterator, Sequence

from kdecop_app.content.blocks import Block, Fact, Facts, Lead, Note, Number, Text
from kdecop_app.content.feature import Method, section
from kdecop_app.examples import EXAMPLES
from kdecop_app.features.corners import CORNER_NAMES
from kdecop_app.features.explore.ranking import families_method
from kdecop_app.features.plain_methods import plain_method
from kdecop_app.preparation.settings import AS_IT_OPENS
from kdecop_app.state.workspace import Workspace
from kdecop_engine import MEASURES, plain_reading
from kdecop_engine.dependence.corners import judge_corners
from kdecop_engine.dependence.kendall import remembered_interval
from kdecop_engine.dependence.tails import CornerCount
from kdecop_engine.selection.reading import corner_phrase, short_reading, tau_digits
from kdecop_engine.text.wording import interval_phrase, number


def lead(work: Workspace) -> Lead:
    """The headline, the strength, and each clear corner; two at least, from those along tau."""

    def compute() -> Lead:
        sentence, strength = short_reading(work.sample, work.prepared.dates)
        judged = judge_corners(work.sample)
        shown = [name for name, c in judged.items() if c.is_clear or c.is_along][:2]
        corners = (
            _corner(judged[c].found) for c in CORNER_NAMES if c in shown or judged[c].is_clear
        )
        return Lead(sentence, [_strength(work, strength), *corners])

    return work.remember("lead", compute)


def reading_sentences(work: Workspace) -> Sequence[str]:
    return work.remember("reading", lambda: plain_reading(work.sample, dates=work.prepared.dates))


def _method(work: Workspace) -> Method:
    return Method(
        "Kendall's tau and the shares of joint extremes are given with 95% intervals"
        f"{work.prepared.allowing(', allowing for {}')}. The interval for tau is kdecop's own.",
        before=(families_method(work),),
    )


@section("explore.reading", "In short", method=_method)
def reading(work: Workspace) -> Iterator[Block]:
    yield lead(work)


@section("explore.measures", "The dependence in words and measures", kernel=True)
def measures(work: Workspace) -> Iterator[Block]:
    yield Text(" ".join(reading_sentences(work)))
    yield Note(_what_to_see(work))
    values = work.fit.dep_measures().items()
    yield Facts([Fact(MEASURES[n].title, number(v, 3), MEASURES[n].description) for n, v in values])
    yield Note("These measures come from the kernel estimate, so smoothing changes them a little.")


@section("explore.fit", "How the estimate was made", kernel=True)
def fit_quality(work: Workspace) -> Iterator[Block]:
    yield Facts(_fit_facts(work))


def _strength(work: Workspace, word: str) -> Number:
    sample = work.sample
    (low, high), digits = remembered_interval(sample), tau_digits(sample)
    interval = interval_phrase(f"{number(low, digits)} to {number(high, digits)}")
    if sample.sampling.is_too_persistent:
        interval = "no interval"
    help = (
        "Kendall's tau measures how closely two columns rise together. It is 1 if they always do, "
        "−1 if one always falls as the other rises, and 0 with no overall direction."
    ) + work.prepared.allowing(" Intervals and tests on this page allow for {}.")
    return Number("Strength", number(sample.tau, digits), interval, f"Kendall's tau: {word}", help)


def _corner(found: CornerCount) -> Number:
    """Of the smaller tail, the share that lies in the other, as Tails counts it."""
    smaller, larger = sorted(found.sizes)
    digits = 0 if found.high - found.low >= 0.02 * smaller else 1
    share, low, high = (f"{k / smaller:.{digits}%}" for k in (found.count, found.low, found.high))
    chance = (
        f"{larger / found.n:.0%}" if 0.01 <= larger / found.n <= 0.99 else f"{larger / found.n:.2%}"
    )
    rows = "rows" if found.moved and larger > 0.3 * found.n else "extremes"
    meaning = f"{found.count:,} of {smaller:,} {rows}; chance gives {chance}"
    help = (
        f"This counts {corner_phrase(found.corner, found.names)}. Of the {smaller:,} most extreme "
        "rows in one column, it is the share that is also extreme in the other."
    )
    return Number(CORNER_NAMES[found.corner], share, f"{low} to {high}", meaning, help)


def _what_to_see(work: Workspace) -> str:
    """An example's own line, as long as the columns and their values are those it speaks of."""
    example = EXAMPLES.get(work.analysis.source.example or "")
    if example is None or set(work.columns) != set(example.columns):
        return ""
    if work.steps != work.changed(preparation=AS_IT_OPENS).steps:
        return ""
    return f"{example.title}. {example.what_to_see}"


def _fit_facts(work: Workspace) -> list[Fact]:
    """How the estimate was made and how well it fits. The cost grows with the rows."""
    fit = work.fit
    return [
        Fact("Rows", f"{fit.n:,}", "Those with a value in both columns."),
        Fact(
            "Sample tau", number(fit.sample_tau, 3), "Kendall's tau of the rows themselves (tau-b)."
        ),
        Fact("Method", fit.method, plain_method(fit.method).account.credit),
        Fact("Multiplier", f"{fit.settings.mult:g}", f"Bandwidth: {fit.bandwidth}."),
        Fact("Knots", str(fit.knots), "The points along each side of the estimate's grid."),
        Fact(
            "Log-likelihood",
            number(fit.loglik, 1),
            "How much better than independence the estimate fits these rows.",
        ),
        Fact(
            "Effective parameters",
            number(fit.edf, 1),
            "How flexible the estimate is, counted like the parameters of a model.",
        ),
        Fact(
            "AIC",
            number(fit.aic, 1),
            "Fit, with a penalty for flexibility. Lower is better, but do not choose the "
            "multiplier by this.",
        ),
        Fact("cAIC", number(fit.caic, 1), "AIC, corrected for a small sample."),
        Fact("BIC", number(fit.bic, 1), "Like AIC, with a heavier penalty."),
    ]
