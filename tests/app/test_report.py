"""What the report says. tests/browser/test_share.py checks that it draws."""

import html
import re

import pandas as pd
import pytest

from kdecop_app.output.report import render_report
from kdecop_app.workflows import findings, tails
from tests.app.analyses import changed, penguins, uploaded
from tests.engine.hard_cases import HARD_CASES


def words(result):
    page = render_report(result)
    return html.unescape(re.sub("<[^>]*>", "", page[page.index("<main>") : page.index("</main>")]))


def test_the_report_follows_the_pages_options():
    result = penguins()
    result = changed(
        result, view={**result.analysis.view, "tails.corner": "upper", "tails.level": 0.25}
    )
    expected = [
        "Clayton (rotated 90°), tau",
        "enlarges the corner where both are high",
        "rows where 'species' is",
        "Licence: CC0",
        tails.tail_headline(result, tails.counted(result, "upper", 0.25)),
        *findings.reading(result),
        *result.fit.warnings,
    ]
    said = words(result)
    assert [text for text in expected if text not in said] == []


def test_unusable_options_give_way_to_defaults():
    odd = {"margins": "gamma", "explore.reference": 3, "explore.df": "x", "tails.level": 0.0}
    assert "Gaussian, tau" in words(changed(penguins(), view=odd))


@pytest.mark.parametrize("case", ["n10", "binary_continuous", "rainfall", "tau99"])
def test_hard_data_get_a_report_with_their_warnings(case):
    result = uploaded(pd.DataFrame(HARD_CASES[case](), columns=["a", "b"]))
    said = words(result)
    assert not re.search(r"\bnan\b", said, re.I)
    assert all(warning in said for warning in result.fit.warnings)
