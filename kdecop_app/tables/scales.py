"""Putting labels in order: as the user says, as the file says, or as a common scale runs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from kdecop_app.tables.notes import Remark
from kdecop_app.tables.table import Table
from kdecop_app.tables.values.answers import is_answer, plain, usual_order
from kdecop_engine.sample.labels import labels_of
from kdecop_engine.text.errors import InputError
from kdecop_engine.text.wording import quoted

_MOST_LABELS, _MOST_ORDERS_NOTED = 50, 6


def with_ordered_labels(table: Table) -> Table:
    """Each column whose labels have an order becomes an ordered Categorical."""
    labels = {name: found for name in table.frame if (found := _labels(table.frame[name]))}
    given = {table.find_column(name): order for name, order in table.options.order or ()}
    if others := given.keys() - labels.keys():
        raise InputError(
            f"Only text with at most {_MOST_LABELS} different labels can be put in order, and not "
            f"{quoted(others)}. Choose one of: {quoted(labels, 12) or 'there is none'}."
        )
    frame, left_out = table.frame.copy(deep=False), {}
    for name, found in labels.items():
        column, answers = frame[name].astype("category"), list(filter(is_answer, found))
        if name in given:
            order = _as_given(name, given[name], found)
        else:
            order = answers if column.cat.ordered else usual_order(answers)
        if order:
            at = {spell(label): k for spell in (plain, str) for k, label in enumerate(order)}
            codes = {old: at.get(old, at.get(plain(old), -1)) for old in column.cat.categories}
            rows = np.array([*codes.values(), -1])[column.cat.codes]
            frame[name] = pd.Categorical.from_codes(rows, order, ordered=True)
            left_out[name] = [label for label in found if codes[label] < 0 and label != "NA"]
        elif column.cat.ordered:
            frame[name] = column.cat.as_unordered()
    notes = (*table.remarks, *_order_notes(frame), *_missing_notes(left_out))
    return replace(table, frame=frame, remarks=notes, labels=labels)


def _labels(column: pd.Series) -> list[str]:
    """Those that occur, unless they are too many to put in order."""
    if labels_of(column):
        return column.array.unique().dropna().sort_values().tolist()
    if column.dtype.kind != "O" or len(column.array[:1000].unique()) > _MOST_LABELS + 1:
        return []
    return list(found) if len(found := column.array.unique().dropna()) <= _MOST_LABELS else []


def _as_given(name: str, order: Sequence[str], found: list[str]) -> list[str]:
    """In the column's spelling. A label that it lacks, while another is left out, is a slip."""
    spelling = {plain(label): label for label in found}
    own = {label: label if label in found else spelling.get(plain(label)) for label in order}
    left_out = set(map(plain, filter(is_answer, found))) - set(map(plain, order))
    if (unknown := [label for label in order if own[label] is None]) and left_out:
        raise InputError(
            f"Column '{name}' has no label {quoted(unknown)}. Order these: {quoted(found, 12)}."
        )
    return list(dict.fromkeys(filter(None, own.values())))


def _order_notes(frame: pd.DataFrame) -> Iterator[Remark]:
    """One for all the columns of a scale, whichever of its points each uses."""
    orders = {name: order for name in frame if (order := labels_of(frame[name]))}
    scales: dict[tuple[str, ...], list[str]] = {}
    for name, own in sorted(orders.items(), key=lambda item: -len(item[1])):
        used = set(own)
        wider = (scale for scale in scales if tuple(x for x in scale if x in used) == own)
        scales.setdefault(next(wider, own), []).append(name)
    for scale, names in list(scales.items())[:_MOST_ORDERS_NOTED]:
        yield _note(names, f"the labels are ordered from low to high as {quoted(scale, 12)}")
    if rest := [name for names in list(scales.values())[_MOST_ORDERS_NOTED:] for name in names]:
        yield _note(rest, "the labels are ordered too, as the table of columns on Data shows")


def _missing_notes(left_out: dict[str, list[str]]) -> Iterator[Remark]:
    for name in filter(left_out.get, left_out):
        text = (
            f"these labels have no place in the order, and are missing: {quoted(left_out[name], 8)}"
        )
        yield _note([name], text)._replace(is_recorded=True)


def _note(names: list[str], text: str) -> Remark:
    return Remark(f"In {quoted(names)}, {text}.", names[0] if len(names) == 1 else None)
