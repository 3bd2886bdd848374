"""Python code that reproduces an analysis with the library.

Users' text enters the code through `repr` alone, and never enters a comment.
"""

from dataclasses import asdict

from kdecop_app import preparation
from kdecop_app.content.feature import clusters_argument, needs_analysis_file, shared_arguments
from kdecop_app.features import features
from kdecop_app.output.analysis_file import SUFFIX
from kdecop_app.state.workspace import Workspace

ANALYSIS_FILE = f"analysis{SUFFIX}"
"""The name under which the Share page gives the analysis file."""

_READ = "from kdecop_app.sharing import read_analysis_file"


def python_snippet(work: Workspace) -> str:
    """A script that reads the data, fits them, and prints what each feature asks for."""
    analysis, is_shared = work.analysis, needs_analysis_file(work)
    settings = {name: v for name, v in asdict(analysis.settings).items() if v is not None}
    parts = [feature.code(work) for feature in features().values() if feature.code]
    parts = [part for part in parts if not (part.needs_values and work.ranks_only)]
    parts = [part for part in parts if part.lines and not (part.needs_table and is_shared)]
    names = {"kdecop", "make_sample"}.union(*(part.names for part in parts))
    preparing = names.intersection(preparation.__all__)
    imports, loading = _from_analysis_file(work) if is_shared else _from_table(work, preparing)
    table = "shared.table" if is_shared else "table"
    titles = list(work.sample.names)
    data = "data" if titles == list(work.columns) else f"data.set_axis({titles!r}, axis=1)"
    lines = [
        *imports,
        f"from kdecop_engine import {', '.join(sorted(names - preparing))}",
        "",
        *loading,
        f"sample = make_sample({data}, ties={analysis.ties!r}, seed={analysis.seed}, "
        f"time_series={work.sample.time_series}{clusters_argument(work.prepared, table)})",
        f"fit = kdecop(sample, {_arguments(settings)})",
    ]
    for part in parts:
        if part.needs_values and is_shared:
            lines += ["", "if not shared.ranks_only:", *(f"    {line}" for line in part.lines)]
        else:
            lines += ["", *part.lines]
    return "\n".join(lines) + "\n"


def expected_file(work: Workspace) -> str:
    """The name of the analysis file that the code opens, where it needs one."""
    return work.analysis.source.file or ANALYSIS_FILE


def _from_analysis_file(work: Workspace) -> tuple[list[str], list[str]]:
    """Like `_from_table`, for the file that was opened and for one that is downloaded now."""
    return [
        "from pathlib import Path",
        "",
        "from kdecop_app.preparation import Preparation",
        _READ,
    ], [
        f"shared = read_analysis_file(Path({expected_file(work)!r}).read_bytes())",
        f"data = shared.frame_after({shared_arguments(work)})",
    ]


def _from_table(work: Workspace, preparing: set[str]) -> tuple[list[str], list[str]]:
    """The imports and the statements that leave the two prepared columns in `data`."""
    analysis, table = work.analysis, work.table
    names = ", ".join(sorted({"Preparation", "prepare", *preparing}))
    prepare = f"from kdecop_app.preparation import {names}"
    if example := analysis.source.example:
        imports = ["from kdecop_app.examples import load_example", prepare]
        reading = [f"table = load_example({example!r})"]
    elif file := analysis.source.file:
        imports = ["from pathlib import Path", "", prepare, _READ]
        reading = [f"table = read_analysis_file(Path({file!r}).read_bytes()).table"]
    elif table.joined:
        imports = [prepare, "from kdecop_app.tables import ReadOptions, join_tables, read_path"]
        files = (
            f"    read_path({file.name!r}, {file.options.as_code()})," for file in table.joined
        )
        reading = ["table = join_tables(", *files, ")"]
    else:
        imports = [prepare, "from kdecop_app.tables import ReadOptions, read_path"]
        reading = [
            f"options = {table.options.as_code()}",
            f"table = read_path({table.name!r}, options)",
        ]
    return imports, [
        *reading,
        f"preparation = {work.prepared.preparation.as_code()}",
        f"data = prepare(table, {list(work.columns)!r}, preparation).frame",
    ]


def _arguments(values: dict[str, object]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in values.items())
