"""What the server answers besides Streamlit's own addresses."""

from collections.abc import Callable
from importlib.resources import files

import plotly
from starlette.requests import Request
from starlette.responses import FileResponse, RedirectResponse, Response
from starlette.routing import Route

PLOTLY_FILE = f"plotly-{plotly.__version__}.min.js"


def routes(home: str) -> list[Route]:
    """Serve plotly.js, and let the `home` page be reached by its name like the others."""
    return [*_beside_pages(PLOTLY_FILE, _send_plotly), *_beside_pages(home, _go_home)]


def _beside_pages(name: str, answer: Callable[[Request], Response]) -> list[Route]:
    """At the root, and under any base path."""
    return [Route(f"/{name}", answer), Route(f"/{{folder:path}}/{name}", answer)]


def _send_plotly(_: Request) -> Response:
    """The copy that the Python package ships, so that no page needs a CDN."""
    path = str(files("plotly") / "package_data" / "plotly.min.js")
    return FileResponse(path, headers={"Cache-Control": "public, max-age=31536000, immutable"})


def _go_home(request: Request) -> Response:
    return RedirectResponse(f"./?{request.url.query}".removesuffix("?"))
