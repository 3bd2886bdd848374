"""Fixtures for the tests of the app."""

import pytest

from kdecop_app.cli import main


@pytest.fixture
def run(monkeypatch, capsys):
    """Returns the exit status, which is the message if there is one, and what was printed."""

    def command(*arguments):
        monkeypatch.setattr("sys.argv", ["kdecop", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code, capsys.readouterr().out

    return command


@pytest.fixture(autouse=True)
def few_stops(request, monkeypatch):
    """A report's slider gets one stop besides the author's, except in the tests of just that."""
    if request.path.name != "test_live.py":
        monkeypatch.setattr("kdecop_app.output.live._FITS", 1)
        monkeypatch.setattr("kdecop_app.output.live._LEAST_FITS", 1)


@pytest.fixture
def few_methods(monkeypatch):
    """For tests of the page, not of the estimators: scoring them all takes ten seconds a table."""
    monkeypatch.setattr("kdecop_app.features.methods.scores.METHODS", ("auto", "T"))
    monkeypatch.setattr("kdecop_app.features.methods.scores.MULTIPLIERS", (0.5, 1.0, 2.0))
