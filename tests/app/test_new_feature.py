"""The manual's new feature is one folder and one line."""

import re
import sys
from pathlib import Path

import pytest

from kdecop_app import features
from kdecop_app.features.catalogue import section_keys
from kdecop_app.output.link import read_link, write_link
from kdecop_app.output.report import render_report
from kdecop_app.sharing import read_analysis_file, write_analysis_file
from tests.app.analyses import changed, penguins
from tests.app.pages import checked, page, said, work_in

ARCHITECTURE = Path(__file__).parents[2] / "docs" / "architecture.md"


@pytest.fixture
def corner(tmp_path, monkeypatch):
    (tmp_path / "corner").mkdir()
    for name, code in re.findall(
        r"```python\n# (\S+)\n(.*?)```", ARCHITECTURE.read_text("utf-8"), re.S
    ):
        (tmp_path / name).write_text(code)
    monkeypatch.setattr(features, "__path__", [*features.__path__, str(tmp_path)])
    monkeypatch.setattr(features, "NAMES", [*features.NAMES, "corner"])
    yield
    for module in [name for name in sys.modules if name.startswith("kdecop_app.features.corner")]:
        del sys.modules[module]


def test_it_gets_a_page_and_a_place_in_links_files_and_the_report(corner):
    app = page("corner", penguins())
    assert app.title[0].value == "Where are both columns high?"
    assert "A ridge means" in said(app)
    assert work_in(app).analysis == penguins().analysis

    work = work_in(checked(app.toggle(key="control.corner.points").set_value(True).run()))
    for opened in (
        read_link(write_link(work.analysis)),
        read_analysis_file(write_analysis_file(work, ranks_only=False)),
    ):
        assert opened.analysis.view["corner.points"] is True
    assert "corner.points" not in read_analysis_file(write_analysis_file(work)).analysis.view
    assert '<section id="corner.contours">' in render_report(
        changed(work, {"sections": ["corner.contours"]})
    )
    assert section_keys(["corner"]) == ("corner.contours",)
