"""Frames are the pictures that their value gives, and are kept like any other result."""

import json

import pandas as pd
import pytest

from kdecop_app.content.blocks import Picture, Strip
from kdecop_app.features.explore import gallery, views
from kdecop_app.features.explore.options import ExploreOptions
from kdecop_app.features.tails import counts
from kdecop_app.state.cache import Budget, Cache
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import table_from_frame
from kdecop_engine import reference_copula

ROWS = pd.DataFrame(reference_copula("clayton", 0.5).rvs(150, rng=0), columns=["x", "y"])


def upload():
    work = Workspace.of_table(table_from_frame(ROWS, "rows"))
    return work.with_options(ExploreOptions(points=True, overlay=True))


def followers(section, work):
    blocks = section.blocks(work)
    pictures = [p for b in blocks for p in (b.pictures if isinstance(b, Strip) else [b])]
    return [picture for picture in pictures if isinstance(picture, Picture) and picture.follows]


def track(work):
    return followers(views.estimate, work)[0].follows[0]


@pytest.mark.parametrize("section", [views.estimate, gallery.gallery, counts.tail_curves])
def test_a_frame_is_what_a_new_upload_gives_at_its_value(section):
    work = upload()
    moved = upload().with_analysis(work.analysis.with_settings(mult=0.5))
    lines = followers(section, work)[0].follows[0].frame(0.5).decode().split("\n")
    pictures = followers(section, moved)
    assert lines[1::2] == [picture.json for picture in pictures]
    assert list(map(json.loads, lines[::2])) == [[p.name, p.footer] for p in pictures]
    assert pictures[0].json != followers(section, work)[0].json


def test_visitors_share_the_frames_of_an_example_but_not_those_of_an_upload():
    frame = track(Workspace.of_example("floods")).frame(1.3)
    assert track(Workspace.of_example("floods")).ready_frame(1.3) == frame

    mine, yours = upload(), track(upload())
    assert track(mine).frame(1.3) == track(mine).ready_frame(1.3)
    assert yours.ready_frame(1.3) is None
    assert track(mine.changed(ties="average")).ready_frame(1.3) is None
    held = track(mine)
    mine.data.release()
    assert held.ready_frame(1.3) is None


def test_frames_count_against_the_bound_of_the_cache():
    work = upload()
    work.data.cache = Cache(Budget(2_000_000))
    frames = track(work)
    sizes = {mult: len(frames.frame(mult)) for mult in list(frames.slider.stops)[-16:]}
    kept = sum(size for mult, size in sizes.items() if frames.ready_frame(mult))
    assert 0 < kept < 2e6 < sum(sizes.values())


def test_a_multiplier_from_a_link_is_a_stop_among_the_others():
    work = upload()
    slider = track(work.with_analysis(work.analysis.with_settings(mult=1.25))).slider
    assert "1.2 1.25 1.3" in " ".join(slider.stops.values())
    assert slider.stops[slider.value] == "1.25"
