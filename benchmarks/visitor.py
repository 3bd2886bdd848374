"""A visitor without a browser, who speaks the protocol of Streamlit's own page."""

import asyncio
import json
import time
from contextlib import closing
from urllib.parse import urlsplit

import requests
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.asyncio.client import connect

PATIENCE_SECONDS = 300
WIDGETS = ("selectbox", "slider", "file_uploader")


class Visitor:
    """Like a browser, it sends every value that it has set, and names the messages it holds."""

    def __init__(self, url, page="", query=""):
        self.url, self.page, self.query = url, page, query
        self.widgets, self.states, self.held = {}, {}, {}
        self.elements = []
        """What the last run drew."""
        self.waits, self.faults = [], []
        self.pictured = 0
        """When the latest figure came."""

    async def join(self):
        address = f"{self.url.replace('http', 'ws')}/_stcore/stream"
        self.socket = await connect(
            address, subprotocols=["streamlit"], max_size=None, ping_interval=None, proxy=None
        )
        await self._run()
        return self

    async def open(self, page):
        self.page = page
        await self._run()

    async def leave(self):
        await self.socket.close()

    async def upload(self, name, content):
        """The server must have its protection against forged requests switched off."""
        request = BackMsg()
        request.file_urls_request.session_id = self.session
        request.file_urls_request.file_names.append(name)
        await self.socket.send(request.SerializeToString())
        while not (answer := await self._receive()).HasField("file_urls_response"):
            pass
        urls = answer.file_urls_response.file_urls[0]
        with requests.Session() as direct:
            direct.trust_env = False
            sent = direct.put(self.url + urls.upload_url, files={"file": (name, content)})
        sent.raise_for_status()
        uploader, _ = self.widgets["Upload your own table"]
        state = self.states[uploader.id] = WidgetState(id=uploader.id)
        state.file_uploader_state_value.uploaded_file_info.add(
            name=name, size=len(content), file_id=urls.file_id, file_urls=urls
        )
        await self._run()
        del self.states[uploader.id]

    def options(self, label):
        return list(self.widgets[label][0].options)

    async def choose(self, choices):
        """Set menus and sliders by their labels, and wait for the page."""
        for label, option in choices.items():
            widget, fragment = self.widgets[label]
            state = self.states[widget.id] = WidgetState(id=widget.id)
            if widget.DESCRIPTOR.name == "Slider":
                state.string_array_value.data.append(option)
            else:
                state.string_value = option
        start = time.perf_counter()
        await self._run(fragment)
        self.waits.append(time.perf_counter() - start)

    async def slide(self, label, option, choices=(), *, holds=False):
        """Move a slider with no frame at hand. Gives the wait for its picture.

        It lets go at once, or if it `holds`, as soon as the frame has come. Like a browser, it goes
        on asking for the frames around it until the page is there.
        """
        start, arrivals = time.perf_counter(), []

        async def load_frames(stops):
            for stop in stops:
                if await self.fetch(track, stop) and stop == option:
                    arrivals.append(time.perf_counter())

        stops = track["stops"] if (track := self.track(label)) else []
        nearest = sorted(stops, key=lambda stop: abs(stops.index(stop) - stops.index(option)))
        await load_frames(nearest[:holds])
        loading = asyncio.create_task(load_frames(nearest[holds:]))
        await self.choose({**dict(choices), label: option})
        loading.cancel()
        return min([*arrivals, self.pictured]) - start

    def track(self, label):
        """What the last run offered for the slider with this label, if anything."""
        figures = (e.bidi_component for e in self.elements if "-figure-" in e.bidi_component.id)
        details = (json.loads(part.bytes.partition(b"\n")[0]) for part in figures)
        tracks = (track for each in details for track in each.get("tracks", ()))
        return next((track for track in tracks if track["label"] == label), None)

    async def fetch(self, track, stop):
        """Fetch one, and tell whether it came."""
        body = f"{track['secret']}.{track['token']}.{track['stops'].index(stop)}"
        head = f"POST /{track['route']} HTTP/1.0\r\nContent-Length: {len(body)}\r\n"
        address = urlsplit(self.url)
        reader, writer = await asyncio.open_connection(address.hostname, address.port)
        with closing(writer):
            writer.write(f"{head}Accept-Encoding: gzip\r\n\r\n{body}".encode())
            return b'"layout"' in await reader.read()

    def figure(self, name):
        """A figure of the last run, as a dictionary."""
        key = f"figure-{name}"
        part = next(e.bidi_component for e in self.elements if e.bidi_component.id.endswith(key))
        return json.loads(part.bytes.partition(b"\n")[2])

    async def _run(self, fragment=""):
        request = BackMsg()
        rerun = request.rerun_script
        rerun.query_string, rerun.page_name, rerun.fragment_id = self.query, self.page, fragment
        rerun.context_info.url = f"{self.url}/{self.page}"
        rerun.widget_states.widgets.extend(self.states.values())
        rerun.cached_message_hashes.extend(self.held)
        await self.socket.send(request.SerializeToString())
        self.elements, held = [], {}
        while not self._is_last(message := await self._receive()):
            if message.ref_hash:
                message = self.held[message.ref_hash]
            if message.metadata.cacheable:
                held[message.hash] = message
            self._note(message)
        self.held = self.held | held if fragment else held

    async def _receive(self):
        async with asyncio.timeout(PATIENCE_SECONDS):
            return ForwardMsg.FromString(await self.socket.recv())

    @staticmethod
    def _is_last(message):
        is_early = message.script_finished == ForwardMsg.FINISHED_EARLY_FOR_RERUN
        return message.HasField("script_finished") and not is_early

    def _note(self, message):
        if message.HasField("new_session"):
            self.session = message.new_session.initialize.session_id
        elif message.HasField("page_info_changed"):
            self.query = message.page_info_changed.query_string
        elif kind := (element := message.delta.new_element).WhichOneof("type"):
            self.elements.append(element)
            part = getattr(element, kind)
            if kind == "bidi_component" and "-figure-" in part.id:
                self.pictured = time.perf_counter()
            elif kind in WIDGETS:
                self.widgets[part.label] = part, message.delta.fragment_id
            elif kind == "exception" or (kind == "alert" and part.format == part.ERROR):
                self.faults.append(f"A visitor saw {part}")
