"""Pages' options, without a browser."""

import re
from pathlib import Path

from streamlit.testing.v1 import AppTest

from tests.app.analyses import changed, penguins

ARCHITECTURE = Path(__file__).parents[2] / "docs" / "architecture.md"


def manuals_page(result):
    (script,) = re.findall(r"```python\n(.*?)```", ARCHITECTURE.read_text("utf-8"), re.S)
    page = AppTest.from_string(script, default_timeout=60)
    page.session_state["result"] = result
    return page.run()


def test_the_manuals_page_runs_and_keeps_its_option_in_the_analysis():
    page = manuals_page(penguins())
    assert page.session_state["result"].analysis.view["corner.points"] is False
    page.toggle[0].set_value(True).run()
    assert page.session_state["result"].analysis.view["corner.points"] is True
    assert not page.exception


def test_an_unusable_option_from_a_link_is_replaced_and_said_to_be():
    page = manuals_page(changed(penguins(), view={"corner.points": "yes"}))
    assert page.toggle[0].value is False
    assert "does not apply here" in page.warning[0].value
