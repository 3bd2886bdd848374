"""`kdecop fit`: print the summary of a fit."""

import json
import math
from dataclasses import asdict
from typing import Annotated, Any

import typer

from kdecop_app.cli.options import with_analysis
from kdecop_app.workflows.result import Result
from kdecop_app.workflows.summary import data_sentences, preparation_steps


@with_analysis
def fit(
    result: Result,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON instead of text.")] = False,
) -> None:
    """Estimate the copula density of two columns of a file, and print its summary."""
    if as_json:
        print(json.dumps(_document(result), indent=2, allow_nan=False))
        return
    summary = result.fit.summary()
    print(*data_sentences(result))
    if steps := preparation_steps(result):
        print(f"Prepared: {', '.join(steps)}.")
    for note in _notes(result):
        print(f"Note: {note}")
    print(summary)
    for warning in _data_warnings(result):
        print(f"Warning: {warning}")


def _document(result: Result) -> dict[str, Any]:
    fit = result.fit
    return {
        "x": fit.names[0],
        "y": fit.names[1],
        "n": fit.n,
        "dropped": fit.dropped,
        "preparation": preparation_steps(result),
        "method": fit.method,
        "mult": fit.settings.mult,
        "bandwidth": asdict(fit.bandwidth),
        "knots": fit.knots,
        "ties": fit.ties,
        "sample_tau": fit.sample_tau,
        "measures": fit.dep_measures(),
        "loglik": fit.loglik,
        "edf": fit.edf,
        "aic": fit.aic,
        "caic": fit.caic if math.isfinite(fit.caic) else None,
        "bic": fit.bic,
        "notes": _notes(result),
        "warnings": [*fit.warnings, *_data_warnings(result)],
    }


def _notes(result: Result) -> list[str]:
    """How the file was read, less the warnings and what concerns other columns."""
    concerned = (None, *result.columns)
    return [n.text for n in result.table.remarks if not n.is_warning and n.column in concerned]


def _data_warnings(result: Result) -> list[str]:
    """With the dashboard's one-click remedy spelled as options."""
    prepared = result.prepared
    warnings = list(prepared.warnings)
    if prepared.fix:
        flags = (
            f"--{name.replace('_', '-')}" + ("" if value is True else f" {value}")
            for name, value in prepared.fix.preparation.to_dict().items()
        )
        warnings[0] += f" (Options: {' '.join(flags)})"
    return warnings
