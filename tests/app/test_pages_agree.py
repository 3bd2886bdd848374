"""What one page says of a record is true of its numbers, and no other page says otherwise."""

import numpy as np
import pandas as pd

from kdecop_app.features.compare import sections as compare
from kdecop_app.features.compare.options import TIME, CompareOptions
from kdecop_app.features.explore import facts
from kdecop_app.features.explore.references import chosen_reference
from kdecop_app.features.pairs.network import network
from kdecop_app.features.pairs.sections import summary
from kdecop_app.preparation import Preparation
from tests.app.analyses import uploaded
from tests.app.pages import pictures, words
from tests.app.test_seasons import monsoon
from tests.engine.hard_cases import normal


def test_pairs_gives_a_single_pair_the_headline_of_explore():
    work = uploaded(monsoon())
    headline = facts.reading.blocks(work)[0].headline
    assert "both follow the seasons" in headline
    assert headline in words(summary, work)


def test_pairs_says_when_the_strongest_pair_shares_the_seasons():
    frame = monsoon().assign(other=np.random.default_rng(1).normal(size=240))
    frame[["temp", "rain"]] = normal(0.5, 240)
    assert "seasons" not in words(summary, uploaded(frame))
    frame[["temp", "rain"]] += np.sin(np.arange(240) * np.pi / 6)[:, None]
    assert "), but both follow the seasons" in words(summary, uploaded(frame))


def test_independence_is_not_the_reference_beside_a_strong_seasonal_link():
    work = uploaded(monsoon())
    assert work.sample.tau > 0.5
    assert chosen_reference(work).tau > 0.4


def test_periods_are_named_by_the_rows_that_they_hold():
    frame = pd.DataFrame(normal(0.5, 120), columns=["a", "b"]).assign(year=range(1900, 2020))
    frame.loc[(frame["year"] < 1950) | (frame["year"] > 2009), "b"] = np.nan

    def said(start):
        options = CompareOptions(TIME, "year", periods=start)
        return words(compare.comparison, uploaded(frame).with_options(options))

    assert "1950 – 1979 30" in said("1980") and "1980 – 2009 30" in said("1980")
    assert "the rows run from 1950 to 2009" in said("1920")


def test_the_network_allows_for_clusters_and_uses_the_names_given():
    rng = np.random.default_rng(0)
    subjects = np.repeat(np.arange(20), 15)
    values = rng.normal(size=(20, 3))[subjects] + rng.normal(size=(300, 3)) / 4
    work = uploaded(
        pd.DataFrame(values, columns=list("abc")).assign(who=[f"S{k}" for k in subjects])
    )
    plain = work.changed(preparation=Preparation(clusters=False, names={"c": "Pulse"}))
    assert "1 further link remains" in words(network, plain)
    assert "Pulse" in words(network, plain) and "Pulse" in pictures(network.blocks(plain))[0].json
    assert "No further link clearly remains" in words(network, work)
