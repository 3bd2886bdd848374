# %% [markdown]
# # Two assets that crash together
#
# How often do the S&P 500 and the NASDAQ have their worst days together, and what does that mean
# for a portfolio of both? The daily prices, from 1999 to 2018, come with the arch library.

# %%
from kdecop_app.examples import load_example
from kdecop_app.preparation import Preparation, prepare
from kdecop_engine import (
    backtest,
    corner_count,
    fit_joint,
    forecast,
    kdecop,
    make_sample,
    plain_reading,
    tail_dependence,
)
from kdecop_engine.plots import contour_plot

# %% [markdown]
# ## Take returns
#
# Prices wander, so their copula would only retrace history. The library takes columns as they are,
# so turn the prices into returns first. `time_series=True` makes every interval allow for runs of
# calm and stormy days.

# %%
prices = load_example("stock_indices")
returns = prepare(prices, ["S&P 500", "NASDAQ"], Preparation(transform="simple_returns")).frame
sample = make_sample(returns, time_series=True)

print(*plain_reading(sample), sep="\n")
contour_plot(kdecop(sample), margins="normal", sample=sample).show()

# %% [markdown]
# ## Count the joint crashes
#
# Take each index's worst 1% of days, and count the days that they share. If the two were
# unrelated, they would share less than one.

# %%
crashes = corner_count(sample, corner="lower", q=0.01)
print(
    f"They share {crashes.count} (95% interval {crashes.low:.0f} to {crashes.high:.0f}) "
    f"of their {crashes.sizes[0]} worst days."
)

# %% [markdown]
# Tail dependence is the limit of that share for ever worse days. No record can show a limit, so it
# comes from the textbook copulas that are nearest to the data.

# %%
print(tail_dependence(sample, corner="lower").round(2))

# %% [markdown]
# ## The risk of a portfolio, on any day
#
# The 99% value at risk is the loss that only one day in a hundred exceeds. The expected shortfall
# is the mean loss on those days. Both keep the sign of the returns, so a loss is negative.

# %%
portfolio = {"level": 0.99, "weights": (0.5, 0.5), "tail": "lower"}
joint = fit_joint(sample)
value_at_risk = joint.value_at_risk(**portfolio)
low, high = joint.value_at_risk_interval(**portfolio)
print(f"Value at risk: {value_at_risk:.2%} (95% interval {low:.2%} to {high:.2%})")
print(f"Expected shortfall: {joint.expected_shortfall(**portfolio):.2%}")

# %% [markdown]
# ## The risk on the next day
#
# The record ends in a stormy December. A GARCH model forecasts the next day's volatility, and
# `forecast` rescales every past return to it. The backtest counts how often this kind of forecast
# was breached in the record.

# %%
ahead = forecast(returns, garch=True)
next_day = fit_joint(ahead)
print(f"Value at risk on the next day: {next_day.value_at_risk(**portfolio):.2%}")

check = backtest(next_day, ahead, **portfolio)
print(f"Breaches: {check['breaches']:.0f}, where {check['expected']:.0f} are expected")
