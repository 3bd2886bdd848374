"""Where an analysis's rows come from, in words."""

from collections.abc import Iterable

from kdecop_app.examples import EXAMPLES
from kdecop_app.preparation.cautions import reading_doubts
from kdecop_app.state.workspace import Workspace


def preparation_steps(work: Workspace) -> tuple[str, ...]:
    """A phrase for each step from the original table to the values analysed."""
    return tuple(step.phrase for step in work.steps if step.phrase)


def more_on_risk(work: Workspace) -> str:
    """To follow the number of rows in use, which are one column's events if either leads."""
    events = work.prepared.events
    if events is None or events.lead is not None:
        return ""
    return f", and on Risk the {len(events.rows):,} events of both columns"


def data_sentences(work: Workspace) -> list[str]:
    """Where the data come from, and which rows are used."""
    source, prepared = work.analysis.source, work.prepared
    sentences = [f"Data: {source.name}, {prepared.rows_used:,} rows used{more_on_risk(work)}."]
    sentences += [f"{count:,} left out because {why}." for why, count in prepared.left_out.items()]
    return [*sentences, *source_notes(work)]


def unsaid(work: Workspace, sentences: Iterable[str]) -> str:
    """These sentences, without those that stand beside each result anyway."""
    doubts = reading_doubts(work.table, work.analysis.columns or (), work.analysis.preparation)
    said = {doubt.text for doubt in doubts}
    return " ".join(sentence for sentence in sentences if sentence not in said)


def source_notes(work: Workspace) -> tuple[str, ...]:
    """An example's credit, the notes that came with shared columns, or the choices in reading."""
    source = work.analysis.source
    if source.example:
        example = EXAMPLES[source.example]
        return f"Source: {example.source}.", f"Licence: {example.licence}."
    if source.origin:
        return source.origin.notes
    concerned = (None, *(work.analysis.columns or ()))
    notes = (n.text for n in work.table.remarks if n.is_recorded and n.column in concerned)
    return tuple(map(work.analysis.preparation.in_own_names, notes))
