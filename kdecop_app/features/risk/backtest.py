"""How the next period's value at risk would have done in the record."""

from collections.abc import Iterator

from kdecop_app.content.blocks import Block, Caution, Text
from kdecop_app.features.risk import about, model
from kdecop_app.features.risk.phrases import row_noun
from kdecop_app.features.risk.sums import sum_arguments
from kdecop_app.state.workspace import Workspace
from kdecop_engine import backtest
from kdecop_engine.sample.resampling import LEVEL
from kdecop_engine.text.wording import p_phrase, significant


@about.risk_section(
    "risk.backtest",
    "How often was the value at risk breached?",
)
def breaches(work: Workspace) -> Iterator[Block]:
    """An analysis file does not hold each row's volatility, which this needs."""
    if (ahead := work.prepared.forecast) is None:
        if work.is_ahead:
            yield Text("Only its author can check this model against the record.")
        return
    asked, joint = sum_arguments(work), model.main_model(work)
    found = model.remember(work, ("backtest", asked), lambda: backtest(joint, ahead, *asked))
    count, rows, expected, p_value = found
    is_off, noun = p_value < LEVEL, row_noun(work)
    verdict = f"too {'many' if count > expected else 'few'} for" if is_off else "within"
    yield (Caution if is_off else Text)(
        f"In the record, which the model was fitted to, {count:,.0f} of {rows:,.0f} {noun}s "
        f"breached their own value at risk, where {significant(expected, 2)} should: that is "
        f"{verdict} chance ({p_phrase(p_value)})."
    )
