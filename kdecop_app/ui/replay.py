"""Answering requests for scripts from memory.

Reading them through threads, and compressing Plotly anew, would be two thirds of what a new visitor
costs the server.
"""

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_KINDS = (".js", ".css", ".woff2")


class Replay:
    """Middleware that repeats the server's own first answer for each file that never changes."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app
        self._answers: dict[tuple[str, bool], tuple[Message, bytes]] = {}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") != "GET" or not scope["path"].endswith(_KINDS):
            await self._app(scope, receive, send)
            return
        # Such a file's name holds its version, so the number of answers is bounded.
        takes_gzip = "gzip" in Headers(scope=scope).get("accept-encoding", "")
        key = scope["path"].rpartition("/")[2], takes_gzip
        start, body = self._answers.get(key) or await self._ask(scope, receive)
        headers = Headers(raw=start["headers"])
        is_lasting = "immutable" in headers.get("cache-control", "") and "set-cookie" not in headers
        if start["status"] == 200 and is_lasting:
            self._answers[key] = start, body
        await send(start)
        await send({"type": "http.response.body", "body": body})

    async def _ask(self, scope: Scope, receive: Receive) -> tuple[Message, bytes]:
        messages: list[Message] = []

        async def keep(message: Message) -> None:
            messages.append(message)

        await self._app(scope, receive, keep)
        return messages[0], b"".join(message.get("body", b"") for message in messages)
