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
            yield Text("A backtest needs the original table, which only the author has.")
        return
    asked, joint = sum_arguments(work), model.main_model(work)
    found = model.remember(work, ("backtest", asked), lambda: backtest(joint, ahead, *asked))
    count, rows, expected, p_value = found
    is_off, noun = p_value < LEVEL, row_noun(work)
    verdict = "The difference may be chance"
    if is_off:
        verdict = f"So the value at risk is too {'mild' if count > expected else 'severe'}"
    yield (Caution if is_off else Text)(
        f"In the record, {count:,.0f} of {rows:,.0f} {noun}s breached their value at risk. The "
        f"model expects {significant(expected, 2)}. {verdict} ({p_phrase(p_value)}). The model was "
        f"fitted to these same {noun}s."
    )
