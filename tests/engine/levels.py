"""A quick check that a 5% test, or a 95% interval, errs about as often as it says."""

import numpy as np
import pandas as pd


def error_rates(trials, samples):
    """A row for each trial, and a column for each error that it reports. Each has its own seeds."""
    seeds = np.random.default_rng(0).spawn(len(trials))
    return pd.DataFrame(
        pd.DataFrame(map(trial, seed.spawn(samples))).mean()
        for trial, seed in zip(trials, seeds, strict=True)
    )


def keeps_its_level(rates):
    """One case has too few samples to show more than a gross fault, so they are pooled too."""
    return bool(rates.mean().max() <= 0.08 and rates.max(axis=None) <= 0.14)
