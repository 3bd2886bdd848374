"""What a report and a lesson's file hold for their readers to change."""

import json
import re

import pytest

from kdecop_app.features.answers import added, answer_with
from kdecop_app.features.learn.lessons.course import LESSONS
from kdecop_app.output.lesson_file import lesson_file
from kdecop_app.output.report import render_report
from tests.app.analyses import penguins


def parts_of(page):
    return json.loads(re.search('id="live">(.*?)</script>', page)[1])


def test_many_findings_share_a_file_that_mail_will_carry():
    work, shares = penguins(), []
    analysis = work.analysis.with_settings(method="T")
    for mult in (0.5, 0.7, 1.0, 1.5, 2.0):
        analysis = added(analysis.with_settings(mult=mult), answer_with("explore.reading"))
    page = render_report(type(work)(work.data, analysis, lambda share, _: shares.append(share)))
    assert 7e6 < len(page.encode()) < 8e6
    assert 0.9 < max(shares) <= 1
    for part in parts_of(page):
        assert min(len(part[kind]["states"]) for kind in ("slider", "gallery")) > 1
        assert part["rows"]


@pytest.mark.thorough
@pytest.mark.parametrize("key", [key for key in LESSONS if key != "quiz"])
def test_every_lesson_makes_a_small_file_with_choices_and_formulas(key):
    page = lesson_file(LESSONS[key], LESSONS[key].defaults).decode()
    assert len(page.encode()) < 8e6
    assert len(parts_of(page)[0]["lesson"]["states"]) > 8
    words = re.sub("<[^>]*>", "", page[page.index("<main>") : page.index("</main>")])
    assert not re.search(r"[$\\]|\*\*", words)
