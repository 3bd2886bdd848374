"""An analysis's choices as plain JSON values: the part that links and files have in common."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any

from kdecop_app.features.catalogue import all_sections, option_kinds
from kdecop_app.plain import typed
from kdecop_app.preparation import STEP_KINDS, Preparation
from kdecop_app.state.analysis import Analysis, Finding
from kdecop_app.state.source import Origin, Source
from kdecop_engine import InputError
from kdecop_engine.density import FitSettings
from kdecop_engine.text.errors import check_choice

_FAULTS = (LookupError, TypeError, ValueError, OverflowError, RecursionError)


class NewerFormatError(InputError):
    """Something was written by a later release, in a format that this one does not know."""


def write_choices(analysis: Analysis, *, private: bool = False) -> dict[str, Any]:
    """All but the source. Defaults are spelled out, so that a later release may change its own.

    `private` adds the report's findings and the options that stay with their author.
    """
    shared = (analysis.of(kind) for kind in option_kinds() if kind.travels or private)
    findings = [{"sections": f.sections, **write_choices(f.choices)} for f in analysis.findings]
    return {
        **({"findings": findings} if private else {}),
        "columns": analysis.columns,
        "preparation": asdict(analysis.preparation),
        "ties": analysis.ties,
        "seed": analysis.seed,
        "fit": asdict(analysis.settings),
        "view": {key: value for options in shared for key, value in options.stored()},
    }


def read_choices(document: dict[str, Any], source: Source, *, private: bool = False) -> Analysis:
    """The inverse of `write_choices`. Call it inside `reading`.

    Only `private` choices can be about a table without a pair.
    """
    view = typed(document["view"], dict)
    read = [kind.from_stored(view) for kind in option_kinds() if kind.travels or private]
    findings = document.get("findings", []) if private else []
    return Analysis(
        source,
        typed(document["columns"], tuple[str, str] | None if private else tuple[str, str]),
        Preparation.from_dict(document["preparation"]),
        document["ties"],
        document["seed"],
        FitSettings(**document["fit"]),
        frozenset(options for options, _ in read),
        tuple(_finding(each, source) for each in typed(findings, list)),
        tuple(sentence for _, ignored in read for sentence in ignored),
    )


def read_origin(stored: object) -> Origin:
    """What a file tells of the table that its columns were taken from."""
    origin: Origin = typed(stored, Origin)
    done = (kind for _, kinds in origin.transforms for kind in kinds)
    for kind in (*(step.kind for step in origin.steps), *done):
        check_choice("step", kind, STEP_KINDS)
    return origin


def _finding(document: dict[str, Any], source: Source) -> Finding:
    first, *others = typed(document["sections"], list[str])
    keys = (check_choice("section", key, all_sections()) for key in (first, *others))
    choices = read_choices(document | {"findings": []}, source, private=True)
    return Finding.of(tuple(keys), choices)


@contextmanager
def reading(what: str, remedy: str, *faults: type[Exception]) -> Iterator[None]:
    """Turn whatever a damaged document makes go wrong, and any of `faults`, into one message."""
    try:
        yield
    except NewerFormatError:
        raise
    except InputError as error:
        raise InputError(
            f"This {what} is damaged, or needs a newer kdecop. {error} {remedy}"
        ) from error
    except _FAULTS + faults as error:
        raise InputError(f"This {what} is damaged or incomplete. {remedy}") from error


def check_version(what: str, version: object, newest: int) -> None:
    """Refuse a format from the future by name, before any of it is interpreted."""
    if typed(version, int) > newest:
        raise NewerFormatError(
            f"This {what} was made by a newer kdecop (format {version}; this one reads up to "
            f"{newest}). Upgrade kdecop to open it."
        )
    if typed(version, int) < 1:
        raise ValueError(f"no format {version}")
