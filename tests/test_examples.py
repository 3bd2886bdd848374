"""The worked examples run from any folder, and their results are near the known answers."""

import runpy
from pathlib import Path

import numpy as np
import plotly.graph_objects as go
import pytest

EXAMPLES = Path(__file__).parents[1] / "docs" / "examples"


@pytest.fixture
def run(tmp_path, monkeypatch):
    shown = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(go.Figure, "show", lambda figure: shown.append(figure))

    def names_after(name):
        names = runpy.run_path(str(EXAMPLES / name), run_name="__main__")
        assert shown and not any(tmp_path.iterdir())
        return names

    return names_after


def test_the_session_gives_the_numbers_in_the_paper(run):
    found = run("paper_session.py")
    assert found["fit"].loglik == pytest.approx(201.22, abs=1.5)
    assert [found["density"], *found["cdf"]] == pytest.approx([1.6918, 0.0327, 0.8505], abs=0.005)
    taus = [found[name] for name in ("by_integral", "by_average", "of_draws")]
    assert taus == pytest.approx([0.4708] * 3, abs=0.005)
    assert np.allclose(found["measures"]["kdecop"], found["measures"]["paper"], atol=0.01)


def test_the_crashes_are_those_of_a_plain_count(run):
    found = run("joint_crashes.py")
    returns = found["returns"]
    assert found["crashes"].count == (returns.rank() <= 50).all(axis=1).sum()
    assert found["value_at_risk"] == pytest.approx(returns.mean(axis=1).quantile(0.01), rel=0.05)
    assert found["check"]["p_value"] > 0.05


def test_the_intervals_of_the_flood_hold_the_truth(run):
    found = run("design_flood.py")
    for (low, high), truth in zip(found["intervals"], (1300, 194), strict=True):
        assert low < truth < high
    # Both columns pass their 99% quantile, under a Gumbel copula with tau 0.55.
    true_period = 1 / (1 - 2 * 0.99 + 0.99 ** (2**0.45))
    assert found["shortest"] < true_period < found["longest"]
    assert np.less(found["curves"]["and"].event, found["levels"]).all()
    assert np.less(found["levels"], found["curves"]["or"].event).all()
