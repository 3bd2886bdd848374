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
