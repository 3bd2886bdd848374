"""kdecop as users install it: in a new environment, and run from a folder outside the checkout."""

import json
import subprocess
import sys

import pytest

from tests.browser.driver import ROOT, Server

pytestmark = pytest.mark.install

TABLE = ROOT / "assets" / "examples" / "penguins.csv"


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def scripts(tmp_path_factory):
    """The bin folder of one new environment; the dependencies are slow to install three times."""
    folder = tmp_path_factory.mktemp("environment")
    run(sys.executable, "-m", "venv", ".", cwd=folder)
    return folder / "bin"


def install(scripts, *arguments, cwd):
    run(scripts / "pip", "uninstall", "--yes", "kdecop", cwd=cwd)
    run(scripts / "pip", "install", *arguments, cwd=cwd)


def built_wheel(folder):
    run(sys.executable, "-m", "build", "--outdir", folder, ROOT, cwd=folder)  # through the sdist
    return next(folder.glob("*.whl"))


def git_url(_):
    return f"git+{ROOT.as_uri()}"


def check_dashboard(visit, server):
    dashboard = visit(server=server)
    assert "569 rows, and" in dashboard.text
    assert dashboard.figure("references").locator(".nsewdrag").count() == 9
    ink = dashboard.page.get_by_test_id("stApp").evaluate("(app) => getComputedStyle(app).color")
    assert ink == "rgb(31, 41, 51)", "the theme was not found"
    for page in sorted((ROOT / "pages").glob("*.py")):
        dashboard.go_to(page.stem.title())


@pytest.mark.parametrize("package", [built_wheel, git_url])
def test_the_installed_commands_work_from_any_folder(package, scripts, visit, tmp_path):
    install(scripts, package(tmp_path), cwd=tmp_path)
    (tmp_path / "app.py").write_text("raise SystemExit('somebody else’s app')", encoding="utf-8")
    kdecop = scripts / "kdecop"
    assert json.loads(run(kdecop, "fit", TABLE, "--json", cwd=tmp_path))["n"] == 342
    run(kdecop, "report", TABLE, "-o", "report.html", cwd=tmp_path)
    assert "bill_length_mm" in (tmp_path / "report.html").read_text(encoding="utf-8")
    with Server(tmp_path, [kdecop, "--no-browser", "--port"]) as server:
        check_dashboard(visit, server)


def test_a_hosting_service_can_run_a_clone(scripts, visit, tmp_path):
    run("git", "clone", ROOT, ".", cwd=tmp_path)
    install(scripts, "-r", "requirements.txt", cwd=tmp_path)
    command = [scripts / "streamlit", "run", "app.py", "--server.headless=true", "--server.port"]
    with Server(tmp_path, command) as server:
        check_dashboard(visit, server)
