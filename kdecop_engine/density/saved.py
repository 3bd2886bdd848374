"""The contents of a fit, and their JSON form."""

import json
from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np

from kdecop_engine.copulas.measures import MEASURES
from kdecop_engine.density.estimators import ESTIMATORS, Bandwidth
from kdecop_engine.density.evidence import Evidence, StoredEvidence
from kdecop_engine.density.settings import FitSettings
from kdecop_engine.density.surface import MAX_KNOTS, MIN_KNOTS, Grid
from kdecop_engine.numerics.arrays import Floats
from kdecop_engine.sample import MIN_ROWS, TIE_RULES
from kdecop_engine.sample.labels import (
    NO_MARKS,
    Marks,
)
from kdecop_engine.text.errors import InputError, check_choice, check_integer, check_number

_FORMAT, _VERSION = "kdecop-fit", 1


class SavedFit(NamedTuple):
    """All that a fit consists of."""

    names: tuple[str, str]
    n: int
    dropped: int
    ties: str
    settings: FitSettings
    bandwidth: Bandwidth
    grid: Grid
    coefficients: Floats
    evidence: Evidence | StoredEvidence
    marks: Marks = NO_MARKS
    """For the axes of figures. The JSON leaves them out, since they quote cells."""


def write_record(record: SavedFit) -> str:
    """The record as strict JSON."""
    document = {
        "format": _FORMAT,
        "version": _VERSION,
        "names": record.names,
        "n": record.n,
        "dropped": record.dropped,
        "ties": record.ties,
        "settings": asdict(record.settings),
        "bandwidth": asdict(record.bandwidth),
        **{name: getattr(record.evidence, name) for name in StoredEvidence._fields},
        "grid": asdict(record.grid),
        "coefficients": record.coefficients.tolist(),
    }
    return json.dumps(document, allow_nan=False)


def read_record(text: str | bytes) -> SavedFit:
    """The record in JSON text, checked field by field."""
    remedy = "Pass the whole text that Fit.to_json returned."
    try:
        document = json.loads(text)
    except (TypeError, ValueError, RecursionError) as error:
        raise InputError(f"This is not a saved fit: it is not valid JSON. {remedy}") from error
    if not isinstance(document, dict) or document.get("format") != _FORMAT:
        raise InputError(f"This JSON is not a saved kdecop fit. {remedy}")
    version = document.get("version")
    if isinstance(version, int) and version > _VERSION:
        raise InputError(
            f"This fit was saved by a newer kdecop (format {version}; this one reads up to "
            f"{_VERSION}). Upgrade kdecop to open it."
        )
    try:
        return _checked(document)
    except KeyError as error:
        raise InputError(f"This saved fit is damaged: it lacks {error}. {remedy}") from error
    except (TypeError, ValueError, OverflowError) as error:
        cause = str(error).rstrip(".")
        raise InputError(f"This saved fit is damaged: {cause}. {remedy}") from error


def _checked(document: dict[str, Any]) -> SavedFit:
    check_integer("version", document["version"], 1, _VERSION)
    settings = FitSettings(**document["settings"])
    grid = Grid(
        check_integer("knots", document["grid"]["knots"], MIN_KNOTS, MAX_KNOTS),
        check_number("reach", document["grid"]["reach"], 1, 7),
    )
    coefficients = np.array(document["coefficients"], dtype=float)
    if coefficients.shape != (grid.knots, grid.knots):
        raise InputError("the coefficients do not match the grid")
    if not ((coefficients > 0) & (coefficients < 1e200)).all():
        raise InputError("a coefficient is not a positive number")
    if settings.renorm_iter is None and grid.margin_errors(coefficients).max() > 1e-8:
        raise InputError("the margins are not uniform")
    x, y = _texts("names", document["names"])
    return SavedFit(
        names=(x, y),
        n=check_integer("n", document["n"], MIN_ROWS),
        dropped=check_integer("dropped", document["dropped"], 0),
        ties=check_choice("rule for ties", document["ties"], TIE_RULES),
        settings=settings,
        bandwidth=ESTIMATORS[settings.method].bandwidth_type.parse(document["bandwidth"]),
        grid=grid,
        coefficients=coefficients,
        evidence=StoredEvidence(
            loglik=check_number("loglik", document["loglik"]),
            edf=check_number("edf", document["edf"], 0),
            sample_tau=check_number("sample_tau", document["sample_tau"], -1, 1),
            measures={name: check_number(name, document["measures"][name]) for name in MEASURES},
            warnings=_texts("warnings", document["warnings"]),
        ),
    )


def _texts(name: str, given: object) -> tuple[str, ...]:
    if not isinstance(given, list) or not all(isinstance(text, str) for text in given):
        raise InputError(f"{name} must be a list of texts")
    return tuple(given)
