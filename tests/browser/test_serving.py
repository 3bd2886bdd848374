"""Several processes behind the nginx configuration that is shipped, and a server for a notebook."""

import gzip
import re
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, HTTPServer
from importlib.resources import files
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from kdecop_app.sharing import read_analysis_file
from kdecop_app.ui.routes import PLOTLY_FILE
from kdecop_engine import reference_copula
from tests.browser.conftest import give_up
from tests.browser.driver import ROOT, Server, free_port

# Over nginx's own limit of 1 MB.
TABLE = pd.DataFrame(reference_copula("gumbel", 0.5).rvs(300, rng=0), columns=["surge", "rain"])
TABLE["remark"] = "calm " * 900


class Proxy(Server):
    """nginx with deploy/nginx.conf. Only the ports change; those left over have no process."""

    def __init__(self, folder, processes):
        nginx = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
        if nginx is None:
            give_up("This test needs nginx: install it, e.g. apt install nginx")
        super().__init__(folder)
        self.command = [nginx, "-p", folder, "-c", "nginx.conf", "-e", "stderr"]
        ports = [*(process.port for process in processes), *(free_port() for _ in range(3))]
        changes = {"8500": f"127.0.0.1:{self.port}", **{f"850{i + 1}": ports[i] for i in range(4)}}
        site = (ROOT / "deploy" / "nginx.conf").read_text()
        site = re.sub(r"850\d", lambda port: str(changes[port[0]]), site)
        # Without these folders, a request that went by way of the disk would fail.
        kinds = "client_body", "proxy", "fastcgi", "uwsgi", "scgi"
        paths = "".join(f"{kind}_temp_path {folder}/spool;" for kind in kinds)
        main = "daemon off; master_process off; pid nginx.pid; error_log stderr; events {}"
        (folder / "nginx.conf").write_text(f"{main} http {{ {paths}\n{site} }}")

    def __enter__(self):
        super().__enter__()
        (self.folder / "spool").rmdir()
        return self


def port_of(dashboard):
    cookies = dashboard.context.cookies()
    return int(next(cookie["value"] for cookie in cookies if cookie["name"] == "kdecop_process"))


def downloaded_rows(dashboard):
    return read_analysis_file(dashboard.download("Download the analysis file")).sample.n


def test_a_class_behind_nginx_shares_links_and_outlives_a_process(visit, tmp_path):
    processes = [Server(tmp_path), Server(tmp_path)]
    with ExitStack() as running:
        list(ThreadPoolExecutor().map(running.enter_context, processes))
        proxy = running.enter_context(Proxy(tmp_path, processes))
        author = visit("share", server=proxy)
        author.upload("coast.csv", TABLE.to_csv(index=False).encode())
        assert downloaded_rows(author) == 300
        author.click("Save and make a link")
        link = author.page.locator(".st-key-link code").inner_text()
        assert link.startswith(proxy.url)

        reader = visit(link, server=proxy)
        assert {port_of(author), port_of(reader)} == {process.port for process in processes}
        assert "Data: coast.csv, 300 rows used" in reader.text

        victim = next(process for process in processes if process.port == port_of(reader))
        reader.go_to("Share")
        reader.act(victim.__exit__)
        assert port_of(reader) == port_of(author)
        assert downloaded_rows(reader) == 300

        # When the process is back, an upload must still go where the reader's session now is.
        victim.__enter__()
        reader.upload("short.csv", TABLE[:200].to_csv(index=False).encode())
        assert downloaded_rows(reader) == 200


def test_a_large_upload_needs_no_temporary_file(visit, tmp_path):
    """`kdecop` and `open_dashboard` run this command too."""
    command = [sys.executable, "-m", "streamlit", "run", ROOT / "app.py", "--server.headless=true"]
    server = Server(tmp_path, [*command, "--server.address=127.0.0.1", "--server.port"])
    (tmp_path / "sitecustomize.py").write_text("import tempfile; tempfile.tempdir = 'absent'")
    server.environment["PYTHONPATH"] = f"{tmp_path}:{ROOT}"
    with server:
        author = visit("share", server=server)
        with author.page.expect_response("**/upload_file/**") as upload:
            file = {"name": "coast.csv", "mimeType": "text/csv", "buffer": TABLE.to_csv().encode()}
            author.page.locator("input[type=file]").first.set_input_files(file)
        assert upload.value.ok


class Echo(BaseHTTPRequestHandler):
    """Stands in for a process."""

    def do_GET(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)


def test_nginx_puts_no_body_on_disk_and_no_address_in_its_log(tmp_path):
    with ThreadPoolExecutor() as threads, HTTPServer(("127.0.0.1", 0), Echo) as process:
        threads.submit(process.serve_forever)
        with ExitStack() as running:
            running.callback(process.shutdown)
            proxy = running.enter_context(
                Proxy(tmp_path, [SimpleNamespace(port=process.server_port)])
            )
            visitor = running.enter_context(closing(HTTPConnection("127.0.0.1", proxy.port)))
            body, cookie = b"x" * 30_000_000, f"kdecop_process={process.server_port}"
            visitor.request("GET", "/", body, {"Cookie": cookie})
            response = visitor.getresponse()
            time.sleep(0.5)  # a slow reader is what makes nginx put a response aside
            assert len(response.read()) == len(body)

            process.shutdown()
            process.server_close()
            visitor.request("GET", "/share?delete=secret.key", headers={"Referer": "/?secret"})
            assert visitor.getresponse().status == 502
    assert "secret" not in proxy.log.read_text()


SCRIPT = """
import sys
import pandas as pd
from kdecop_app.notebook import open_dashboard

print(open_dashboard(pd.read_pickle("frame"), y="Surge", name="<b>coast", browser=False).url)
sys.stdout.flush()
sys.stdin.read()
"""


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.mark.thorough
def test_a_data_frame_opens_in_a_dashboard_that_ends_with_its_python(visit, tmp_path):
    frame = TABLE[["surge", "rain"]].set_index(pd.date_range("2020", periods=300))
    frame.iloc[7, 0] = np.nan
    frame.to_pickle(tmp_path / "frame")
    server = Server(tmp_path)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        [sys.executable, "-c", SCRIPT], cwd=tmp_path, env=server.environment, **pipes
    ) as python:
        url = python.stdout.readline().strip()
        server.url = url.partition("/?")[0]
        dashboard = visit(url, server=server)
        assert "Data: <b>coast, 299 rows used" in dashboard.text
        assert dashboard.selected("Second column") == "surge"
        dashboard.go_to("Data")
        assert "2 of numbers, 1 of dates" in dashboard.reload().text

        stranger = visit(url[:-1], server=server)
        assert "This address is incomplete" in stranger.text
        assert "surge" not in stranger.page.locator("body").inner_text()
        python.kill()
    port, deadline = int(server.url.rpartition(":")[2]), time.monotonic() + 30
    while is_listening(port) and time.monotonic() < deadline:
        time.sleep(0.1)
    assert not is_listening(port)
    assert [path.name for path in tmp_path.iterdir()] == ["frame"]


def test_a_script_is_the_same_each_time_whether_or_not_it_is_compressed(server):
    script = (files("plotly") / "package_data" / "plotly.min.js").read_bytes()
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    for encoding in ("gzip", "identity") * 2:
        asked = urllib.request.Request(f"{server.url}/{PLOTLY_FILE}")
        asked.add_header("Accept-Encoding", encoding)
        with direct.open(asked) as answer:
            body = answer.read()
        assert (gzip.decompress(body) if encoding == "gzip" else body) == script
