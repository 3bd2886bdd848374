"""What lets a report's reader move the multiplier, choose a reference and select rows.

All is worked out beforehand by the calls that the pages make. assets/web/live.js only looks it up.
"""

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import zip_longest
from typing import Any, NamedTuple

from kdecop_app.content.blocks import Block, Picture, Row, Strip
from kdecop_app.features.captions import method_phrase
from kdecop_app.features.explore import selection, views
from kdecop_app.features.explore.gallery import gallery
from kdecop_app.features.explore.options import ExploreOptions
from kdecop_app.features.explore.references import chosen_reference
from kdecop_app.output.packing import packed, room_in, size_of, spread, with_parts
from kdecop_app.state.tracks import frame_of
from kdecop_app.state.workspace import Workspace
from kdecop_engine import InputError

_FITS, _LEAST_FITS = 56, 4
"""How many the findings of a report share, and how many each gets anyway."""
_FEWER_FITS = {20_000: 12, 300_000: 6}
"""From so many rows on, since some methods then take a second for each."""


class Shown(NamedTuple):
    """A finding: the only workspace that it may use, and its blocks."""

    work: Workspace
    blocks: Sequence[Block]

    @property
    def pictures(self) -> dict[str, Picture]:
        groups = (b.pictures if isinstance(b, Row | Strip) else [b] for b in self.blocks)
        return {p.name: p for group in groups for p in group if isinstance(p, Picture)}


class _Piece(NamedTuple):
    """Something that a file can do without, and its place in the finding's part."""

    place: dict[str, Any]
    key: str
    content: object


def made_live(page: str, findings: Sequence[Shown]) -> str:
    """The page, whose articles are these findings, with as much as there is room for.

    The findings take turns, and each offers first what matters most.
    """
    parts: list[dict[str, Any]] = [{} for _ in findings]
    sliders = sum(any(p.follows for p in shown.pictures.values()) for shown in findings)
    offers = [_pieces(shown, part, sliders) for shown, part in zip(findings, parts, strict=True)]
    room = whole = room_in(page)
    for piece in filter(None, (piece for turn in zip_longest(*offers) for piece in turn)):
        room -= size_of([piece.key, piece.content])
        if room < 0:
            break
        piece.place[piece.key] = piece.content
        done = max(1 - room / whole, sum(map(_count, parts)) / _FITS)
        findings[0].work.on_progress(min(done, 1), "Working out what the reader can change…")
    return with_parts(page, parts)


def _count(part: dict[str, Any]) -> int:
    return sum(len(part.get(kind, {}).get("states", ())) for kind in ("slider", "gallery"))


def _pieces(shown: Shown, part: dict[str, Any], sliders: int) -> Iterator[_Piece | None]:
    work, pictures = shown.work, shown.pictures
    stops = _stops(shown, part, sliders)
    yield from (piece for _, piece in zip(range(3), stops, strict=False))
    if "estimate-rows" in pictures:
        yield _Piece(part, "rows", _packed_json(selection.for_file(work)))
    references = _references(work, part) if "reference-rows" in pictures else ()
    yield from (piece for pair in zip_longest(references, stops) for piece in pair)


def _stops(shown: Shown, part: dict[str, Any], sliders: int) -> Iterator[_Piece]:
    """The slider, and then its frames."""
    work, following = shown.work, {n: p.follows[0] for n, p in shown.pictures.items() if p.follows}
    if not (tracks := list(dict.fromkeys(following.values()))):
        return

    def words(moved: Workspace) -> dict[str, Any]:
        return {"method": method_phrase(moved), "warnings": moved.fit.warnings}

    label, stops, own = tracks[0].slider
    with suppress(InputError):  # a curve of tails needs no fit if the columns move as one
        states = {stops[own]: words(work)}
        slider = {"label": label, "stops": list(stops.values()), "at": stops[own]}
        yield _Piece(part, "slider", slider | {"names": list(following), "states": states})
        fits = min([_FITS, *(k for rows, k in _FEWER_FITS.items() if work.sample.n >= rows)])
        for mult in spread(stops, own, ends_first=False)[: max(fits // sliders, _LEAST_FITS)]:
            with suppress(InputError):  # the slider then has no such stop
                frame = packed(frame_of(p for track in tracks for p in track.pictures_at(mult)))
                moved = work.with_analysis(work.analysis.with_settings(mult=mult))
                yield _Piece(states, stops[mult], words(moved) | {"frame": frame})


def _references(work: Workspace, part: dict[str, Any]) -> Iterator[_Piece]:
    """The gallery, and then the row of each of its families, nearest first."""
    work = work.with_options(replace(work.options(ExploreOptions), overlay=False, rotations=False))

    def state(chosen: Workspace) -> tuple[Strip, dict[str, Any]]:
        strip = next(b for b in views.reference.build(chosen) if isinstance(b, Strip))
        copula = chosen_reference(chosen)
        expected = _packed_json(selection.expected_counts(work, copula)) if copula.space else None
        heading = {name: getattr(strip, name) for name in ("title", "remark", "help", "footer")}
        return strip, heading | {"about": copula.description, "expected": expected}

    picture = next(b for b in gallery.build(work) if isinstance(b, Picture))
    choices = [work.with_analysis(move.change(work.analysis)) for move in picture.picks]
    stops = [chosen_reference(chosen).label for chosen in choices]
    (own, words), at = state(work), chosen_reference(work).label
    states, names = {at: words}, [each.name for each in own.pictures]
    described = {"stops": stops, "at": at, "names": names, "states": states, "title": gallery.title}
    figure = {"footer": picture.footer, "figure": packed(picture.json.encode())}
    caption = picture.caption.removeprefix(f"{at}. {words['about']}")
    yield _Piece(part, "gallery", described | figure | {"caption": caption})
    for stop, chosen in zip(stops, choices, strict=True):
        if stop != at:
            strip, words = state(chosen)
            yield _Piece(states, stop, words | {"frame": packed(frame_of(strip.pictures))})


def _packed_json(content: object) -> str:
    return packed(json.dumps(content, separators=(",", ":")).encode())
