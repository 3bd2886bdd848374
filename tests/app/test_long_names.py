"""Long names that begin or end alike stay apart wherever they are cut."""

import html
import io
import json
import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from kdecop_app.features.compare.sections import comparison
from kdecop_app.features.data.rows import series
from kdecop_app.features.explore.views import estimate
from kdecop_app.features.pairs.network import network
from kdecop_app.features.pairs.sections import matrix
from kdecop_app.features.tails.counts import tail_curves
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import table_from_frame
from kdecop_engine.text.names import short_names
from kdecop_engine.text.wording import quoted
from tests.app.pages import page, pictures

TOPICS = ("checkout", "delivery", "returns")
QUESTIONS = [
    "Thinking about your most recent visit to one of our stores, how satisfied were you with the "
    f"speed of the {topic} on a scale from 0 to 100, where 100 is the best?"
    for topic in TOPICS
]
DISTRICTS = ("eastern", "western")


@pytest.fixture(scope="module")
def survey():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(120, 3)) + rng.normal(size=(120, 1)), columns=QUESTIONS)
    labels = [f"Regional centre of the north-{d} district, with outlying depots" for d in DISTRICTS]
    return Workspace.of_table(table_from_frame(frame.assign(region=labels * 60), "survey"))


def tells(texts, words, room):
    """Whether each of the `words` is in sight in one of the texts."""
    return all(any(word in text[:room] for text in texts) for word in words)


@pytest.mark.parametrize("limit", [16, 26, 40])
@pytest.mark.parametrize(
    ("pattern", "words"),
    [
        ("Discharge at gauge {} Fox River (m3/s)", ("04073500", "04073365", "04079000")),
        ("{} monthly mean of the daily maximum temperature (°C)", ("Oslo", "Bern")),
        ("the_daily_mean_of_the_water_level_at_station_{}", ("1", "2", "12")),
        (QUESTIONS[0].replace("checkout", "{}"), TOPICS),
    ],
)
def test_a_short_name_keeps_the_word_that_tells_it_apart(pattern, words, limit):
    names = [pattern.format(word) for word in words]
    short = short_names([*names, "rain"], limit)
    assert len(set(short.values())) == len(short) and short["rain"] == "rain"
    for name, word in zip(names, words, strict=True):
        assert word in short[name] and len(short[name]) <= limit
    assert tells([quoted(names)], words, room=200)


@pytest.mark.parametrize(
    ("section", "words"),
    [
        *((section, TOPICS[:2]) for section in (series, estimate, tail_curves)),
        *((section, TOPICS) for section in (matrix, network)),
        (comparison, DISTRICTS),
    ],
    ids=lambda value: getattr(value, "key", ""),
)
def test_figures_keep_them_apart(survey, section, words):
    layouts = " ".join(
        json.dumps(json.loads(p.json)["layout"]) for p in pictures(section.blocks(survey))
    )
    assert tells([html.unescape(re.sub("<[^>]*>", "", layouts))], words, room=None)


@pytest.mark.parametrize("name", ["data", "pairs"])
def test_menus_and_grids_keep_them_apart(survey, name):
    app = page(name, survey)
    menus = [m for m in (*app.selectbox, *app.multiselect) if QUESTIONS[0] in " ".join(m.options)]
    assert menus and all(tells(menu.options, TOPICS, room=26) for menu in menus)
    for grid in app.dataframe:
        texts = [column.get("label", "") for column in json.loads(grid.proto.columns).values()]
        if cells := grid.proto.arrow_data.styler.display_values:
            texts += map(str, pa.ipc.open_stream(io.BytesIO(cells)).read_pandas().to_numpy().flat)
        assert tells(texts, TOPICS, room=70)
