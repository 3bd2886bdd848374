"""What a saved figure must say of its origin to stand alone."""

from collections.abc import Iterator

from kdecop_app.state.provenance import preparation_steps
from kdecop_app.state.workspace import Workspace
from kdecop_engine import Sample
from kdecop_engine.copulas.families import Family
from kdecop_engine.sample.labels import Labels
from kdecop_engine.text.wording import formatted, listed, number, quoted


def data_phrase(work: Workspace, rows: int | None = None) -> str:
    """The columns, their rows and their preparation."""
    (x, y), steps = work.sample.names, preparation_steps(work)
    return f"{x} and {y} ({'; '.join([f'{rows or work.sample.n:,} rows', *steps])})"


def order_sentences(sample: Sample) -> Iterator[str]:
    """The order of any labels, in full: an axis may have to shorten them."""
    columns: dict[Labels, list[str]] = {}
    for name, labels in zip(sample.names, sample.labels, strict=True):
        columns.setdefault(labels, []).append(name)
    for labels in filter(None, columns):
        yield f"From low to high, the labels of {listed(columns[labels])} are {quoted(labels, 12)}."


def method_phrase(work: Workspace) -> str:
    settings = work.analysis.settings
    return f"method {settings.method} with a bandwidth multiplier of {settings.mult:g}"


def parameter_list(family: Family) -> list[str]:
    """Each of a family's parameters with its value."""
    return [f"{p.symbol} = {formatted(family.parameters[p.name], '.3g')}" for p in family.space]


def parameter_help(family: Family) -> str:
    """What those parameters mean."""
    return " ".join(f"{p.symbol}: {p.meaning}" for p in family.space)


def family_phrase(family: Family) -> str:
    return f"{family.label} copula ({parameter_text(family)})"


def parameter_text(family: Family) -> str:
    """A family's parameters and tau on one short line."""
    return ", ".join([*parameter_list(family), f"tau = {number(family.tau, 2)}"])
