"""`kdecop fit`: print the summary of a fit."""

import json
import math
from dataclasses import asdict
from typing import Annotated, Any

import typer

from kdecop_app.cli.flags import data_warnings, opening_lines, reading_notes
from kdecop_app.cli.options import with_analysis
from kdecop_app.state.provenance import preparation_steps
from kdecop_app.state.workspace import Workspace


@with_analysis
def fit(
    work: Workspace,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON instead of text.")] = False,
) -> None:
    """Estimate the copula density of two columns of a file, and print its summary."""
    if as_json:
        print(json.dumps(_document(work), indent=2, allow_nan=False))
        return
    summary = work.fit.summary()
    opening, *notes = opening_lines(work)
    print(opening)
    if steps := preparation_steps(work):
        print(f"Prepared: {', '.join(steps)}.")
    print(*notes, summary, sep="\n")
    for warning in data_warnings(work):
        print(f"Warning: {warning}")


def _document(work: Workspace) -> dict[str, Any]:
    fit = work.fit
    return {
        "x": work.columns[0],
        "y": work.columns[1],
        "n": fit.n,
        "dropped": fit.dropped,
        "preparation": preparation_steps(work),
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
        "notes": reading_notes(work),
        "warnings": [*fit.warnings, *data_warnings(work)],
    }
