"""kdecop as users install it: in a new environment, and run from a folder outside the checkout."""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from tests.browser.driver import ROOT, Server

pytestmark = pytest.mark.install

TABLE = ROOT / "assets" / "examples" / "penguins.csv"
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
UV = (sys.executable, "-m", "uv")
# The tests that lean most on what differs between versions of the dependencies.
SENSITIVE_TESTS = (
    "app/test_cells.py",
    "app/test_centuries.py",
    "app/test_cli.py",
    "app/test_downloads.py",
    "app/test_preparation.py",
    "app/test_reading.py",
    "app/test_reading_formats.py",
    "app/test_reading_programs.py",
    "app/test_totals.py",
    "app/test_workbooks.py",
    "app/test_saved_formats.py",
    "engine/test_events.py",
    "engine/test_plots.py",
    "engine/test_public_input.py",
    "engine/test_vine.py",
)


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(autouse=True)
def keep_bytecode(monkeypatch):
    """Nothing is compiled when it is installed, so each command would do that again."""
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)


@pytest.fixture(autouse=True)
def hide_the_checkout(monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)


@pytest.fixture
def server():
    """In place of the checkout's dashboard, which `visit` would start for nothing."""


@pytest.fixture(scope="module")
def scripts(tmp_path_factory):
    """One environment for the three ways to install."""
    return new_environment(sys.executable, tmp_path_factory.mktemp("environment"))


def new_environment(python, folder):
    """Its bin folder."""
    run(*UV, "venv", "--python", python, "environment", cwd=folder)
    return folder / "environment" / "bin"


def uv_install(scripts, *arguments, cwd):
    where = ("--python", scripts / "python", "--reinstall-package", "kdecop")
    run(*UV, "pip", "install", *where, *arguments, cwd=cwd)


def pip_install(scripts, *arguments, cwd):
    pip = (sys.executable, "-m", "pip", "--python", scripts / "python")
    run(*pip, "uninstall", "--yes", "kdecop", cwd=cwd)
    run(*pip, "install", "--no-compile", *arguments, cwd=cwd)


def built_wheel(folder):
    run(*UV, "build", "--python", sys.executable, "-o", folder, ROOT, cwd=folder)  # by the sdist
    return next(folder.glob("*.whl"))


def lower_bounds():
    """Each dependency, pinned to the oldest version that pyproject.toml allows."""
    unbounded = [d for d in PROJECT["dependencies"] if not re.fullmatch(r"[\w.-]+>=.+", d)]
    assert not unbounded, "write each dependency as name>=version"
    return [dependency.replace(">=", "==") for dependency in PROJECT["dependencies"]]


def supported_pythons():
    """By version: this one, and the released ones on PATH or installed by pyenv or uv."""
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv") / "versions"
    managed = Path(run(*UV, "python", "dir", cwd=ROOT).strip())
    folders = [*map(Path, os.get_exec_path()), *pyenv.glob("*/bin"), *managed.glob("*/bin")]
    least = tuple(map(int, PROJECT["requires-python"].removeprefix(">=").split(".")))
    found = {}
    for path in (path for folder in folders for path in folder.glob("python3.[1-9][0-9]")):
        if os.access(path, os.X_OK):  # a shim of pyenv may still have nothing behind it
            answer = subprocess.run([path, "--version"], capture_output=True, text=True).stdout
            if release := re.fullmatch(r"Python (\d+)\.(\d+)\.\d+\s*", answer):
                found.setdefault(tuple(map(int, release.groups())), path)
    found[sys.version_info[:2]] = sys.executable
    return {version: path for version, path in found.items() if version >= least}


def check_dashboard(visit, server):
    dashboard = visit(server=server)
    assert "569 rows, and" in dashboard.text
    assert dashboard.figure("references").locator(".nsewdrag").count() == 9
    ink = dashboard.page.get_by_test_id("stApp").evaluate("(app) => getComputedStyle(app).color")
    assert ink == "rgb(31, 41, 51)", "the theme was not found"
    for page in sorted((ROOT / "pages").glob("*.py")):
        dashboard.go_to(page.stem.title())


def check_commands(scripts, visit, folder):
    (folder / "app.py").write_text("raise SystemExit('somebody else’s app')", encoding="utf-8")
    kdecop = scripts / "kdecop"
    assert json.loads(run(kdecop, "fit", TABLE, "--json", cwd=folder))["n"] == 342
    run(kdecop, "report", TABLE, "-o", "report.html", cwd=folder)
    assert "bill_length_mm" in (folder / "report.html").read_text(encoding="utf-8")
    with Server(folder, [kdecop, "--no-browser", "--port"]) as server:
        check_dashboard(visit, server)


def check_versions(python, pins, visit, folder):
    """The tools for tests come last, so that they cannot hide a missing dependency."""
    scripts, wheel = new_environment(python, folder), built_wheel(folder)
    uv_install(scripts, "--only-binary", ":all:", wheel, *pins, cwd=folder)
    check_commands(scripts, visit, folder)
    uv_install(scripts, f"{wheel}[dev]", *pins, cwd=folder)
    copy = folder / "copy"  # without the packages, so that the tests import the installed ones
    for name in ("tests", "benchmarks", "assets/examples"):
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", copy)
    tests = (f"tests/{name}" for name in SENSITIVE_TESTS)
    run(scripts / "pytest", "--quiet", "--tb=short", "--basetemp=scratch", *tests, cwd=copy)


def test_the_commands_work_from_the_wheel(scripts, visit, tmp_path):
    uv_install(scripts, built_wheel(tmp_path), cwd=tmp_path)
    check_commands(scripts, visit, tmp_path)


def test_the_commands_work_from_a_git_url(scripts, visit, tmp_path):
    pip_install(scripts, f"git+{ROOT.as_uri()}", cwd=tmp_path)
    check_commands(scripts, visit, tmp_path)


def test_a_hosting_service_can_run_a_clone(scripts, visit, tmp_path):
    run("git", "clone", ROOT, ".", cwd=tmp_path)
    pip_install(scripts, "-r", "requirements.txt", cwd=tmp_path)
    command = [scripts / "streamlit", "run", "app.py", "--server.headless=true", "--server.port"]
    with Server(tmp_path, command) as server:
        check_dashboard(visit, server)


def test_the_oldest_dependencies_work(visit, tmp_path):
    """On the oldest Python, since they were not built for later ones."""
    _, python = min(supported_pythons().items())
    check_versions(python, lower_bounds(), visit, tmp_path)


def test_the_newest_python_works(visit, tmp_path):
    version, python = max(supported_pythons().items())
    if version == sys.version_info[:2]:
        pytest.skip(
            f"No Python newer than {version[0]}.{version[1]} is on PATH, or installed by pyenv or "
            "uv. To get one: .venv/bin/uv python install"
        )
    check_versions(python, [], visit, tmp_path)
