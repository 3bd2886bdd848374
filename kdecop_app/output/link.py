"""A whole analysis of example data, as text that fits in a URL."""

import base64
import json
import zlib

from kdecop_app.output.document import check_version, read_choices, reading, write_choices
from kdecop_app.output.migration import LINK_VERSION, current_link, current_workspace
from kdecop_app.state.analysis import Analysis
from kdecop_app.state.workspace import Workspace
from kdecop_engine import InputError

_MAX_JSON_BYTES = 100_000


def write_link(analysis: Analysis) -> str:
    """The format's version, a dot, and the analysis as compressed JSON."""
    if analysis.source.example is None:
        raise InputError("Only an analysis of an example fits in a link. Save this one instead.")
    document = {"example": analysis.source.example, **write_choices(analysis)}
    packed = zlib.compress(json.dumps(document, separators=(",", ":")).encode(), level=9)
    return f"{LINK_VERSION}.{base64.urlsafe_b64encode(packed).decode().rstrip('=')}"


def read_link(text: str) -> Workspace:
    """The inverse of `write_link`. The compression's checksum notices a cut or altered link."""
    with reading("link", "Copy the whole link again, or ask its sender for it.", zlib.error):
        version, payload = text.split(".", maxsplit=1)
        check_version("link", int(version), LINK_VERSION)
        unpacker = zlib.decompressobj()
        content = unpacker.decompress(base64.urlsafe_b64decode(payload + "=="), _MAX_JSON_BYTES)
        if not unpacker.eof:
            raise ValueError("the link ends early")
        document = current_link(json.loads(content), int(version))
        work = Workspace.of_example(document["example"])
        analysis = read_choices(document, work.analysis.source)
    return current_workspace(work.with_analysis(analysis), document)
