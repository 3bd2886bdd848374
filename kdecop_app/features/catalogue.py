"""The sections and options of all features together."""

import json
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import replace

from kdecop_app.content.feature import Section
from kdecop_app.features import features
from kdecop_app.preparation.settings import AUTO
from kdecop_app.state.analysis import Analysis
from kdecop_app.state.options import Options
from kdecop_app.state.workspace import Workspace
from kdecop_engine.text.errors import InputError, check_choice
from kdecop_engine.text.wording import listed


def all_sections() -> dict[str, Section]:
    """By key, in the order of the pages."""
    return {part.key: part for feature in features().values() for part in feature.sections}


def option_kinds() -> list[type[Options]]:
    return [kind for feature in features().values() for kind in feature.options]


def pinned(work: Workspace) -> Analysis:
    """The analysis with what follows from the data spelled out, so that others see the same."""
    stated, done = work.analysis.preparation, work.preparation_of(work.analysis.columns or ())
    decided = {n: done.transform_of(n) for n in work.columns if stated.transform_of(n) == AUTO}
    analysis = replace(work.analysis, preparation=stated.with_transforms(decided))
    for feature in features().values():
        if feature.pin:
            with suppress(InputError):  # its page will give the same message to whoever opens it
                analysis = analysis.with_options(feature.pin(work))
    return analysis


def section_keys(names: Iterable[str]) -> tuple[str, ...]:
    """The keys that these stand for. A name is a key, a page, or "all"."""
    groups = {name: [p.key for p in f.sections] for name, f in features().items() if f.sections}
    groups = {"all": list(all_sections()), **groups, **{key: [key] for key in all_sections()}}
    for name in (names := [name.strip().lower() for name in names]):
        if name not in groups:
            raise InputError(f"Unknown section {name!r}. Choose from: {', '.join(groups)}.")
    return tuple(key for name in names for key in groups[name])


def with_typed_option(analysis: Analysis, key: str, text: str) -> Analysis:
    """The analysis with one option set, by its key in links, to a value typed as text."""
    kinds = [kind for kind in option_kinds() if kind.travels]
    fields = {kind.key(name): (kind, name) for kind in kinds for name in kind.rules()}
    kind, name = fields[check_choice("option", key, fields)]
    annotation = kind.__dataclass_fields__[name].type
    value: object = text
    if annotation in (tuple[str, ...], tuple[str, ...] | None):
        value = [item.strip() for item in text.split(",")]
    elif annotation not in (str, str | None):
        with suppress(ValueError):
            value = json.loads(text)
    return analysis.with_options(analysis.of(kind).with_values({name: value}))


def listed_by_page(keys: Collection[str]) -> str:
    """Sections in a few words: a whole page by its name, and otherwise each by its title."""
    phrases = []
    for name, feature in features().items():
        titles = [f"“{part.title}”" for part in feature.sections if part.key in keys]
        if titles and len(titles) == len(feature.sections):
            phrases.append(name.title())
        elif titles:
            phrases.append(f"{' or '.join(titles)} on {name.title()}")
    return listed(phrases, "or")
