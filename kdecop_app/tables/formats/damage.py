"""One error for all the ways in which a library can fail on a damaged file."""

from collections.abc import Iterator
from contextlib import contextmanager

from kdecop_app.tables.limits import OUT_OF_MEMORY
from kdecop_engine.text.errors import InputError


class DamagedError(Exception):
    """The reader turns this into a message that names the file."""


@contextmanager
def damage() -> Iterator[None]:
    """Put it around calls to other libraries only, so that faults of our own still show."""
    try:
        yield
    except InputError:
        raise
    except MemoryError as error:
        raise InputError(OUT_OF_MEMORY) from error
    except BaseException as error:
        # A panic in a library that is written in Rust is no `Exception`.
        if isinstance(error, Exception) or type(error).__name__ == "PanicException":
            raise DamagedError from error
        raise
