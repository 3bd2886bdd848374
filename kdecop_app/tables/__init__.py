"""Reading tables as people have them, and writing them safely."""

from kdecop_app.tables.export import to_csv
from kdecop_app.tables.formats.encoding import ENCODINGS
from kdecop_app.tables.join import join_tables
from kdecop_app.tables.limits import MAX_FILE_BYTES
from kdecop_app.tables.options import HEAD_ROWS, SEPARATORS, ReadOptions
from kdecop_app.tables.reader import FILE_TYPES, read_path, read_table, table_from_frame
from kdecop_app.tables.table import Table

__all__ = [
    "ENCODINGS",
    "FILE_TYPES",
    "HEAD_ROWS",
    "MAX_FILE_BYTES",
    "SEPARATORS",
    "ReadOptions",
    "Table",
    "join_tables",
    "read_path",
    "read_table",
    "table_from_frame",
    "to_csv",
]
