# %% [markdown]
# # The session in Nagler's paper
#
# Nagler (2018) introduces the R package kdecopula on the Wisconsin breast cancer data. This script
# takes the same steps in the same order, and prints each result beside the paper's.
# The small differences have their causes in docs/methods.md, under "Departures from the R package".

# %%
import numpy as np
import pandas as pd
from scipy import stats

from kdecop_app.examples import load_example
from kdecop_engine import kdecop, reference_copula
from kdecop_engine.plots import comparison_plot, contour_plot, surface_plot

# %% [markdown]
# ## Fit the density
#
# The paper first turns each column into ranks between 0 and 1. `kdecop` does that itself, and
# `ties="average"` gives equal values their mean rank, as R does.

# %%
data = load_example("breast_cancer").frame[["mean radius", "mean concavity"]]
fit = kdecop(data, ties="average")
print(fit.summary())

# %% [markdown]
# The log-likelihood is close to the paper's. The AIC is higher, because kdecop counts effective
# parameters by one definition for all methods.

# %%
print(f"Log-likelihood: {fit.loglik:.1f} (paper: 201.2)")
print(f"Effective parameters: {fit.edf:.1f} (paper: 17.2)")
print(f"AIC: {fit.aic:.1f} (paper: -368.0)")

# %% [markdown]
# ## Evaluate it, and draw from it
#
# These are R's `dkdecop`, `pkdecop` and `rkdecop`. Quasi-random draws fill the square more evenly
# than ordinary ones.

# %%
density = fit.pdf([0.1, 0.2])
cdf = fit.cdf([[0.1, 0.1], [0.9, 0.9]])
print(f"Density at (0.1, 0.2): {density:.3f} (paper: 1.692)")
print(f"Distribution function at (0.1, 0.1): {cdf[0]:.3f} (paper: 0.033)")
print(f"Distribution function at (0.9, 0.9): {cdf[1]:.3f} (paper: 0.851)")

pseudo_random = fit.rvs(500, rng=0)
quasi_random = fit.rvs(500, rng=0, quasi=True)

# %% [markdown]
# ## Look at it in three ways
#
# The contours with normal margins are the easiest to read. Independence would give circles, and
# a Gaussian copula ellipses.

# %%
surface_plot(fit).show()
contour_plot(fit, margins="uniform").show()
contour_plot(fit, margins="normal").show()

# %% [markdown]
# Now set it beside textbook copulas of the same Kendall's tau. Like Gumbel's, the estimate is
# pointed at the upper right and blunt at the lower left: high values come together more closely
# than low ones.

# %%
names = ["gaussian", "student", "gumbel", "clayton", "frank"]
references = [reference_copula(name, fit.sample_tau) for name in names]
references.insert(0, reference_copula("independence", 0))
comparison_plot({copula.label: copula for copula in references}, estimate=fit).show()

# %% [markdown]
# ## Kendall's tau in three ways
#
# Tau is 4 E[C(U, V)] − 1, where C is the copula. The paper finds it by integrating, by averaging C
# over draws, and by computing the tau of the draws themselves.

# %%
middles = (np.arange(400) + 0.5) / 400
by_integral = 4 * np.mean(fit.cdf_grid(middles, middles) * fit.pdf_grid(middles, middles)) - 1

draws = fit.rvs(10_000, rng=0, quasi=True)
by_average = 4 * fit.cdf(draws).mean() - 1
of_draws = stats.kendalltau(draws[:, 0], draws[:, 1]).statistic

print(f"By the integral: {by_integral:.3f} (paper: 0.467)")
print(f"By the average: {by_average:.3f} (paper: 0.469)")
print(f"Of the draws: {of_draws:.3f} (paper: 0.472)")

# %% [markdown]
# ## All seven dependence measures

# %%
measures = pd.DataFrame({"kdecop": fit.dep_measures()})
measures["paper"] = [0.471, 0.653, 0.498, 0.537, 0.656, 0.328, 0.693]
print(measures.round(3))
