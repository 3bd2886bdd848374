"""The functions and classes that docs/library.md promises to keep."""

import inspect
import re
from pathlib import Path

import kdecop_engine
import kdecop_engine.plots
import kdecop_engine.study
from kdecop_app import examples, notebook, preparation, sharing, tables
from kdecop_app.state.workspace import Workspace
from kdecop_engine.compare.pooling import Pooling
from kdecop_engine.copulas.families import Family
from kdecop_engine.copulas.measures import Description
from kdecop_engine.density.bands import DensityBands, Departures
from kdecop_engine.dependence.tails import CornerCount
from kdecop_engine.risk import DesignBand, DesignCurve, Margin
from kdecop_engine.risk.forecasts import Forecast
from kdecop_engine.selection.goodness import GoodnessOfFit
from kdecop_engine.series.events import Clusters, Events, OwnEvents

PAGE = (Path(__file__).parents[1] / "docs" / "library.md").read_text()

_NAMED = [
    *(
        getattr(m, name)
        for m in (kdecop_engine, kdecop_engine.plots, notebook, sharing)
        for name in m.__all__
    ),
    kdecop_engine.study.run_study,
    *(tables.read_path, tables.join_tables, tables.ReadOptions),
    *(
        preparation.prepare,
        preparation.prepare_pairs,
        preparation.Preparation,
        examples.load_example,
    ),
]
_RETURNED = [
    *(Description, Family, DensityBands, Departures, GoodnessOfFit, CornerCount, Pooling),
    *(Margin, DesignCurve, DesignBand, Events, OwnEvents, Clusters, Forecast),
    *(tables.Table, preparation.Prepared, Workspace),
]


def _is_part(base, kind):
    return base is kind or base.__module__.startswith("kdecop_engine.risk.questions")


CLASSES = [*filter(inspect.isclass, _NAMED), *_RETURNED]
FUNCTIONS = list(filter(inspect.isfunction, _NAMED))
METHODS = [
    getattr(kind, name)
    for kind in CLASSES
    for name in {name: None for base in kind.__mro__ if _is_part(base, kind) for name in vars(base)}
    if inspect.isroutine(getattr(kind, name))
    and not hasattr(getattr(kind, name), "attrname")  # a cached property
    and re.search(rf"[.`]{name}\(", PAGE)
]
