# %% [markdown]
# # A design flood
#
# A reservoir must cope with both the peak of a flood and its volume. What is a 100-year flood in
# both? The record holds the largest flood in each of 70 years. It is simulated, so the true
# answers are known, and are printed beside the estimates.

# %%
import plotly.express as px

from kdecop_app.examples import load_example
from kdecop_engine import fit_joint, reference_copula

peak, volume = "Peak (m³/s)", "Volume (million m³)"
floods = load_example("floods").frame[[peak, volume]]

# %% [markdown]
# ## Fit the model
#
# The model has a distribution for each column, and a copula that joins them. `block_maxima=True`
# says that the rows are annual maxima, which call for generalised extreme value (GEV)
# distributions. For a daily series, pass `block_maxima(series)` or `peaks_over_threshold(series)`
# in place of the table.

# %%
joint = fit_joint(floods, block_maxima=True, per_year=1)
print(f"Copula: {joint.description}")
print(f"Distributions: {joint.x.title} and {joint.y.title}", *joint.notes, sep="\n")

# %% [markdown]
# ## Each column's own 100-year level
#
# Seventy years are a short record for this, so the intervals are wide.

# %%
levels = joint.return_levels(100)
intervals = joint.return_level_intervals(100)
for name, level, (low, high), truth in zip(floods, levels, intervals, (1300, 194), strict=True):
    print(f"{name}: {level:,.0f} (95% interval {low:,.0f} to {high:,.0f}; truth {truth:,})")

# %% [markdown]
# ## How often does a flood pass both?
#
# Treating peak and volume as unrelated would make such a flood look far rarer than it is.

# %%
beyond = (1300, None), (194, None)
period = joint.return_period(*beyond)
shortest, longest = joint.return_period_interval(*beyond)
unrelated = joint.with_copula(reference_copula("independence", 0))
print(f"Once in {period:,.0f} years (95% interval {shortest:,.0f} to {longest:,.0f}; truth 157)")
print(f"If they were unrelated: once in {unrelated.return_period(*beyond):,.0f} years")

# %% [markdown]
# ## The design event
#
# Many pairs of peak and volume have a return period of 100 years, and together they form a curve.
# Take the AND curve if the harm needs both to be passed, and the OR curve if either is enough.
# The design event is the point on the curve at which both columns are equally rare.

# %%
curves = {kind: joint.design_curve(1 / 100, kind=kind) for kind in ("and", "or")}

figure = px.scatter(floods, x=peak, y=volume, template="simple_white")
for kind, curve in curves.items():
    x, y = curve.event
    print(f"{kind.upper()}: a peak of {x:,.0f} m³/s with a volume of {y:,.0f} million m³")
    name = f"100 years, {kind.upper()}"
    figure.add_scatter(x=curve.points["x"], y=curve.points["y"], mode="lines", name=name)
    figure.add_scatter(x=[x], y=[y], marker={"color": "black", "size": 10}, showlegend=False)
figure.show()
