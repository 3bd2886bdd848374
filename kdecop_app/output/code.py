"""Python code that reproduces an analysis with the library.

Users' text enters the code through `repr` alone, and never enters a comment.
"""

from dataclasses import asdict
from pathlib import PurePath

from kdecop_app.output.analysis_file import SUFFIX
from kdecop_app.plain import PlainSettings
from kdecop_app.state.workspace import Workspace
from kdecop_app.tables import FILE_TYPES

ANALYSIS_FILE = f"analysis{SUFFIX}"
"""The name under which the code expects the analysis file, where it needs one."""

_ENGINE_NAMES = "dependence_tests, kdecop, make_sample, rank_families, tail_curve"
_PREPARE = "from kdecop_app.preparation import Preparation, prepare"


def python_snippet(work: Workspace) -> str:
    """A script that prints the fit's summary, the family ranking, a tail curve and the tests."""
    analysis = work.analysis
    imports, loading = _loading(work)
    settings = {name: v for name, v in asdict(analysis.settings).items() if v is not None}
    series = ", time_series=True" if work.prepared.is_time_series else ""
    lines = [
        *imports,
        f"from kdecop_engine import {_ENGINE_NAMES}",
        "",
        *loading,
        "",
        f"sample = make_sample(data, ties={analysis.ties!r}, seed={analysis.seed})",
        f"fit = kdecop(sample, {_arguments(settings)})",
        "print(fit.summary())",
        "print(rank_families(sample).to_string())",
        f"print(tail_curve(sample, 'lower', rng={analysis.seed}{series}).to_string())",
        f"print(dependence_tests(sample{series}).to_string())",
    ]
    return "\n".join(lines) + "\n"


def needs_analysis_file(work: Workspace) -> bool:
    """Whether the data are neither an example nor a file that the visitor has."""
    is_file = PurePath(work.table.name).suffix.lower().removeprefix(".") in FILE_TYPES
    return not work.analysis.source.example and not (is_file and work.table.content)


def _loading(work: Workspace) -> tuple[list[str], list[str]]:
    """The imports and the statements that leave the two prepared columns in `data`."""
    if needs_analysis_file(work):
        return [
            "from pathlib import Path",
            "",
            "from kdecop_app.sharing import read_analysis_file",
        ], [f"data = read_analysis_file(Path({ANALYSIS_FILE!r}).read_bytes()).prepared.frame"]
    analysis, table = work.analysis, work.table
    if example := analysis.source.example:
        imports = ["from kdecop_app.examples import load_example", _PREPARE]
        reading = [f"table = load_example({example!r})"]
    else:
        imports = [_PREPARE, "from kdecop_app.tables import ReadOptions, read_path"]
        reading = [
            f"options = {_call(table.options)}",
            f"table = read_path({table.name!r}, options)",
        ]
    preparing = (
        f"data = prepare(table, {list(work.columns)!r}, {_call(analysis.preparation)}).frame"
    )
    return imports, [*reading, preparing]


def _call(settings: PlainSettings) -> str:
    given = {name: getattr(settings, name) for name in settings.to_dict()}
    return f"{type(settings).__name__}({_arguments(given)})"


def _arguments(values: dict[str, object]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in values.items())
