"""What the server answers besides Streamlit's own addresses."""

import secrets
import zlib
from collections.abc import Callable
from importlib.resources import files
from typing import Any

import plotly
from starlette.requests import Request
from starlette.responses import FileResponse, RedirectResponse, Response
from starlette.routing import Route

from kdecop_app.content.markup import figure_script
from kdecop_app.state.keeper import KEEPER

PLOTLY_FILE = f"plotly-{plotly.__version__}.min.js"
FIGURE_FILE = f"kdecop-figures-{zlib.crc32(figure_script().encode()):x}.js"
HEARTBEAT, DOWNLOAD = "kdecop-heartbeat", "kdecop-download"

_LONGEST_BODY = 100
_FOR_EVER = {"Cache-Control": "public, max-age=31536000, immutable"}


def routes(home: str) -> list[Route]:
    """Serve scripts and files, hear from open tabs, and reach the `home` page by its name."""
    return [
        *_beside_pages(PLOTLY_FILE, _send_plotly),
        *_beside_pages(FIGURE_FILE, _send_figure_script),
        *_beside_pages(home, _go_home),
        *_beside_pages(HEARTBEAT, _note_heartbeat, "POST"),
        *_beside_pages(DOWNLOAD, _send_download, "POST"),
    ]


def _beside_pages(name: str, answer: Callable[[Request], Any], method: str = "GET") -> list[Route]:
    """At the root, and under any base path."""
    paths = f"/{name}", f"/{{folder:path}}/{name}"
    return [Route(path, answer, methods=[method]) for path in paths]


def _send_plotly(_: Request) -> Response:
    """The copy that the Python package ships, so that no page needs a CDN."""
    path = str(files("plotly") / "package_data" / "plotly.min.js")
    return FileResponse(path, headers=_FOR_EVER)


def _send_figure_script(_: Request) -> Response:
    return Response(figure_script(), media_type="text/javascript", headers=_FOR_EVER)


def _go_home(request: Request) -> Response:
    return RedirectResponse(f"./?{request.url.query}".removesuffix("?"))


async def _note_heartbeat(request: Request) -> Response:
    KEEPER.touch(await _secrets(request))
    return Response(status_code=204)


async def _send_download(request: Request) -> Response:
    """Once, to the tab that asked for it."""
    secret, _, token = (await _secrets(request)).partition(".")
    tab = KEEPER.find(secret)
    if not (tab and (pending := tab.pending) and secrets.compare_digest(pending.token, token)):
        return Response(status_code=204)
    tab.pending = None
    return Response(pending.content, media_type="application/octet-stream")


async def _secrets(request: Request) -> str:
    """They come in the body, because proxies and logs keep addresses."""
    body = b""
    async for chunk in request.stream():
        if len(body := body + chunk) > _LONGEST_BODY:
            return ""
    return body.decode("ascii", errors="ignore")
