"""A table in memory, with what has been computed from it."""

from typing import NamedTuple

from kdecop_app.state.cache import PUBLIC, Cache
from kdecop_app.state.footprint import footprint
from kdecop_app.tables import ReadOptions, Table
from kdecop_engine import InputError
from kdecop_engine.text.wording import quoted


class File(NamedTuple):
    """Enough to know a file again, and to read it as before."""

    name: str
    digest: str
    options: ReadOptions

    @classmethod
    def of(cls, table: Table) -> "File":
        return cls(table.name, table.digest, table.options)


class Dataset:
    """The one way to a table and its results, so that `release` frees them whoever holds this."""

    def __init__(self, table: Table, *, is_public: bool = False) -> None:
        self._table: Table | None = table
        self.name = table.name
        self.files = tuple(map(File.of, table.files))
        self.cache = PUBLIC if is_public else Cache()
        self.size = 0 if is_public else footprint(table).total
        """The bytes that `release` frees, apart from results."""

    @classmethod
    def missing(cls, name: str, files: tuple[File, ...]) -> "Dataset":
        """A table that the server does not have."""
        dataset = cls(Table.empty(name, ReadOptions()))
        dataset.files = files
        dataset.release()
        return dataset

    @property
    def is_released(self) -> bool:
        return self._table is None

    @property
    def table(self) -> Table:
        if (table := self._table) is None:
            first, *others = (file.name for file in self.files)
            joined = f"{quoted([first])} again, add {quoted(others, 9)} on the Data page,"
            raise InputError(
                f"'{self.name}' is no longer on the server, so nothing can be shown or done with "
                "it. Uploads are held only in memory, and go with a restart, a long absence or "
                f"“Forget my data”. Upload {joined if others else 'it again'} and your settings "
                "come back, or choose other data."
            )
        return table

    def release(self) -> None:
        """Let go of an upload and of every result."""
        self._table, self.size = None, 0
        self.cache.close()
