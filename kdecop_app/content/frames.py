"""Pictures that follow a slider while it moves. assets/web/frames.js is the browser's side."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace

from kdecop_app.content.blocks import Picture
from kdecop_app.state.tracks import Slider, Track
from kdecop_app.state.workspace import Workspace

_MULTIPLIERS = (0.1, 0.15, 0.2, 0.25, *(k / 10 for k in range(3, 21)), 2.5, 3, 4, 5, 7, 10)


def multiplier_slider(work: Workspace) -> Slider:
    """A link or a file may hold a value between the usual stops, which then is one too."""
    mult = work.analysis.settings.mult
    texts = {f"{stop:g}": float(stop) for stop in (*_MULTIPLIERS, mult)}
    stops = {texts[text]: text for text in sorted(texts, key=float)}
    return Slider("Bandwidth multiplier", stops, mult)


def following_multiplier(
    work: Workspace, key: Hashable, draw: Callable[[Workspace], Sequence[Picture]]
) -> list[Picture]:
    """What `draw` gives, which depends on the fit and `key` alone, with a frame for each stop."""
    analysis = work.analysis
    unwatched = Workspace(work.data, analysis, puts_back=work.puts_back)

    def pictures_at(mult: float) -> Sequence[Picture]:
        moved = unwatched.with_analysis(analysis.with_settings(mult=mult))
        return moved.remember_for_fit(key, lambda: draw(moved))

    subject = key, replace(analysis.with_settings(mult=1.0), options=frozenset(), findings=())
    track = Track(multiplier_slider(work), subject, pictures_at, work.data.cache)
    return [picture.following(track) for picture in pictures_at(analysis.settings.mult)]
