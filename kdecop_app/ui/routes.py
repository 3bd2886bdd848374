"""What the server answers besides Streamlit's own addresses."""

import asyncio
import secrets
import zlib
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from importlib.resources import files
from typing import Any

import plotly
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.routing import Route

from kdecop_app.content.markup import figure_script
from kdecop_app.state.cache import PUBLIC
from kdecop_app.state.keeper import KEEPER
from kdecop_app.state.tracks import Track
from kdecop_app.state.turnstile import TURNSTILE
from kdecop_app.ui.notices import explanation

PLOTLY_FILE = f"plotly-{plotly.__version__}.min.js"
FIGURE_FILE = f"kdecop-figures-{zlib.crc32(figure_script().encode()):x}.js"
HEARTBEAT, DOWNLOAD, FRAME = "kdecop-heartbeat", "kdecop-download", "kdecop-frame"

_LONGEST_BODY = 100
_FOR_EVER = {"Cache-Control": "public, max-age=31536000, immutable"}
_AS_IT_IS = {"Content-Encoding": "identity"}
"""Or Streamlit would compress each frame anew, which takes longer than sending it."""
_FRAMES_WAIT_SECONDS = 2
"""At most, for pages that are being drawn."""
_FRAME_MAKERS = ThreadPoolExecutor(2, "frames")
"""So few that pages keep their share of the server, however many visitors hold a slider."""


def routes(home: str) -> list[Route]:
    """Serve scripts, files and frames, hear from open tabs, and reach the `home` page by name."""
    return [
        *_beside_pages(PLOTLY_FILE, _send_plotly),
        *_beside_pages(FIGURE_FILE, _send_figure_script),
        *_beside_pages(home, _go_home),
        *_beside_pages(HEARTBEAT, _note_heartbeat, "POST"),
        *_beside_pages(DOWNLOAD, _send_download, "POST"),
        *_beside_pages(FRAME, _send_frame, "POST"),
    ]


def _beside_pages(name: str, answer: Callable[[Request], Any], method: str = "GET") -> list[Route]:
    """At the root, and under any base path."""
    paths = f"/{name}", f"/{{folder:path}}/{name}"
    return [Route(path, answer, methods=[method]) for path in paths]


def _send_plotly(_: Request) -> Response:
    """The copy that the Python package ships, so that no page needs a CDN."""
    script = (files("plotly") / "package_data" / "plotly.min.js").read_bytes()
    return Response(script, media_type="text/javascript", headers=_FOR_EVER)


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


async def _send_frame(request: Request) -> Response:
    """To the tab whose page offered it. One that cannot be made is empty: letting go tells why."""
    secret, token, index, *_ = (await _secrets(request) + "..").split(".")
    track = (tab := KEEPER.find(secret)) and tab.track(token)
    stops = {str(i): value for i, value in enumerate(track.slider.stops)} if track else {}
    if not track or index not in stops:
        return Response(status_code=204)

    def make(track: Track) -> bytes:
        if track.cache is not PUBLIC:  # a shared frame serves a whole class
            TURNSTILE.give_way(_FRAMES_WAIT_SECONDS)
        return track.frame(stops[index]) if tab and tab.track(token) else b""

    try:
        frame = track.ready_frame(stops[index]) or await asyncio.wrap_future(
            _FRAME_MAKERS.submit(make, track)
        )
    except Exception as error:
        explanation(error)  # logs what is unexpected
        return Response(status_code=204)
    return Response(frame, media_type="text/plain", headers=_AS_IT_IS)


async def _secrets(request: Request) -> str:
    """They come in the body, because proxies and logs keep addresses."""
    body = b""
    async for chunk in request.stream():
        if len(body := body + chunk) > _LONGEST_BODY:
            return ""
    return body.decode("ascii", errors="ignore")
