"""The record of a saved link that its author's browser keeps."""

from typing import NamedTuple

_MOST = 500


class Receipt(NamedTuple):
    """`id` opens a share; `key`, which only its author has, deletes it."""

    id: str
    key: str


class SavedLink(NamedTuple):
    """Browsers hold these by their fields' names, so never rename one."""

    id: str
    key: str
    what: str
    """A few words that tell its author which analysis it is."""
    fingerprint: str

    @property
    def receipt(self) -> Receipt:
        return Receipt(self.id, self.key)


def read_saved_links(given: object) -> list[SavedLink]:
    """Those entries of a JSON list that are whole."""
    entries = (
        [entry for entry in given if isinstance(entry, dict)] if isinstance(given, list) else []
    )
    fields = ([entry.get(name) for name in SavedLink._fields] for entry in entries[-_MOST:])
    return [SavedLink._make(values) for values in fields if all(map(_is_text, values))]


def _is_text(value: object) -> bool:
    return isinstance(value, str) and value.isprintable()
