"""What makes a file answer its reader without a server. assets/web/report.js is the other side."""

from collections.abc import Sequence

from markupsafe import Markup
from plotly.offline import get_plotlyjs

from kdecop_app.content.feature import Section
from kdecop_app.content.markup import TEMPLATES, figure_script
from kdecop_app.state.analysis import Finding
from kdecop_app.state.workspace import Workspace


def live_part(work: Workspace, parts: Sequence[Section], among: Sequence[Finding]) -> Markup:
    """For the element that holds just these sections, as its child. All findings share the room."""
    return Markup()


def scripts() -> Markup:
    """For the end of the body: all that draws the figures and makes them live."""
    own = TEMPLATES.get_template("report.js").render()
    return Markup("<script>{}</script>\n<script>\n{}\n{}</script>").format(
        *map(Markup, (get_plotlyjs(), figure_script(), own))
    )
