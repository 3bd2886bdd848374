"""How the next period's value at risk would have done in the record."""

from collections.abc import Iterator

from kdecop_app.content.blocks import Block, Caution, Text
from kdecop_app.features.risk import about, model
from kdecop_app.features.risk.phrases import row_noun
from kdecop_app.features.risk.sums import answer, sum_arguments
from kdecop_app.state.workspace import Workspace
from kdecop_engine import backtest
from kdecop_engine.sample.resampling import LEVEL
from kdecop_engine.text.wording import p_phrase, significant


@about.risk_section(
    "risk.backtest",
    "How often was the value at risk breached?",
    in_report=lambda analysis: analysis.preparation.has_filter and answer.is_ticked(analysis),
)
def breaches(work: Workspace) -> Iterator[Block]:
    """An analysis file does not hold each row's volatility, which this needs."""
    if (ahead := work.prepared.forecast) is None:
        yield Text("Only its author can check this model against the record." * work.is_ahead)
        return
    asked, joint = sum_arguments(work), model.main_model(work)
    found = model.remember(work, ("backtest", asked), lambda: backtest(joint, ahead, *asked))
    count, rows, expected, p_value = found
    is_off = p_value < LEVEL
    verdict = f"too {'many' if count > expected else 'few'} for" if is_off else "within"
    yield (Caution if is_off else Text)(
        f"In the record, which this model was fitted to, each {row_noun(work)}'s own value at risk "
        f"was breached in {count:,.0f} of {rows:,.0f}, where {significant(expected, 2)} are "
        f"expected: that is {verdict} chance ({p_phrase(p_value)})."
    )
