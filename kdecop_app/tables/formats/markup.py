"""Looking through the XML of an XLSX or ODS sheet, before Calamine loads it.

Calamine lays a sheet out as a full rectangle and copies a repeated text into each cell, so a tiny
file can ask for more memory than the machine has. Nor does it tell of hidden rows or error cells.
"""

import html
import io
import posixpath
import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from kdecop_app.tables.formats.packed import member_blocks
from kdecop_app.tables.formats.sheet import Marks
from kdecop_app.tables.limits import check_shape, check_sheet_text
from kdecop_engine.numerics.lazy import lazy

_SMALL_AREA, _MOST_STRAYS = 200_000, 100
_FAR_ROWS, _FAR_COLUMNS = 1000, 50

_P = rb"(?:\w+:)?"
_XLSX_PLACE = re.compile(
    rb"<" + _P + rb"""c\s[^>]*?\br=["']([A-Z]{1,6})([0-9]{1,12})["'][^>]*(?<!/)>(?!</)"""
)
_XLSX_CELL = re.compile(_XLSX_PLACE.pattern + rb".*?</" + _P + rb"c>", re.S)
_XLSX_ERROR = re.compile(rb"""<[\w:]*c\s[^>]*?\bt=["']e["'][^>]*>""")
_XLSX_HIDDEN = re.compile(rb"""<[\w:]*row\s[^>]*?\bhidden=["'](?:1|true)["'][^>]*>""")
_XLSX_SHARED = re.compile(rb"""\bt=["']s["'][^>]*>\s*<[\w:]*v>([0-9]{1,12})""")
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^>]*)?/?>")


@dataclass
class _Extent:
    """The number of filled cells in each row and in each column."""

    rows: Counter[int] = field(default_factory=Counter)
    columns: Counter[int] = field(default_factory=Counter)

    @property
    def corner(self) -> tuple[int, int]:
        return max(self.rows, default=0), max(self.columns, default=0)

    def without_strays(self) -> tuple[int, int]:
        """The last row and column, apart from a few cells that lie far from all others."""
        row, column = self.corner
        if (row + 1) * (column + 1) > max(_SMALL_AREA, 2 * self.rows.total()):
            row, column = _last_near(self.rows, _FAR_ROWS), _last_near(self.columns, _FAR_COLUMNS)
        check_shape(row, column + 1)
        return row, column


class XlsxBook:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive

    def survey(self, sheet: str) -> tuple[Marks, bytes | None]:
        """The sheet's marks, and the workbook anew if stray cells had to go."""
        path, marks, extent, text_size = self._paths.get(sheet), Marks(), _Extent(), 0
        if path is None:
            return marks, None
        for piece in _pieces(self._archive, path, b"row>"):
            if places := _XLSX_PLACE.findall(piece):
                letters, numbers = map(Counter, zip(*places, strict=True))
                extent.rows.update({int(number) - 1: n for number, n in numbers.items()})
                extent.columns.update({_column(name): n for name, n in letters.items()})
            if self._long_texts:
                check_sheet_text(
                    text_size := text_size
                    + sum(self._long_texts.get(int(i), 0) for i in _XLSX_SHARED.findall(piece))
                )
            for tag in _XLSX_HIDDEN.findall(piece) if b"hidden=" in piece else ():
                marks.hidden.append((row := _number(tag, b"r") - 1, row))
            for tag in _XLSX_ERROR.findall(piece) if b'"e"' in piece else ():
                if place := _XLSX_PLACE.match(tag):
                    marks.errors[int(place[2]) - 1] = _column(place[1])
        if (last := extent.without_strays()) == extent.corner:
            return marks, None

        def unless_stray(cell: re.Match[bytes]) -> bytes:
            is_stray = int(cell[2]) - 1 > last[0] or _column(cell[1]) > last[1]
            marks.strays += is_stray
            return b"" if is_stray else cell[0]

        pieces = (_XLSX_CELL.sub(unless_stray, p) for p in _pieces(self._archive, path, b"row>"))
        return marks, _with_member(self._archive, path, pieces)

    @lazy
    def _paths(self) -> dict[str, str]:
        """Each sheet's file, by the sheet's name."""
        targets = {
            _attribute(tag, b"Id"): posixpath.join("xl", _attribute(tag, b"Target")).lstrip("/")
            for tag in self._tags("xl/_rels/workbook.xml.rels", b"Relationship")
        }
        names = {name.lower(): name for name in self._archive.namelist()}
        return {
            _attribute(tag, b"name"): names[path]
            for tag in self._tags("xl/workbook.xml", b"sheet")
            if (path := targets.get(_attribute(tag, rb"\w+:id"), "").lower()) in names
        }

    @lazy
    def _long_texts(self) -> dict[int, int]:
        """The sizes of the shared texts that take more room than a cell's own tags."""
        pieces = _pieces(self._archive, "xl/sharedStrings.xml", b"</si>")
        texts = (text for piece in pieces for text in re.split(rb"<" + _P + rb"si\b", piece)[1:])
        return {index: len(text) for index, text in enumerate(texts) if len(text) > 100}

    def _tags(self, path: str, name: bytes) -> list[bytes]:
        pieces = _pieces(self._archive, path, b">")
        return [
            tag for piece in pieces for tag in re.findall(rb"<%s%s\s[^>]*>" % (_P, name), piece)
        ]


def survey_ods(archive: zipfile.ZipFile) -> tuple[dict[str, Marks], bytes | None]:
    """Each sheet's marks, and the workbook anew if stray cells had to go. All load at once."""
    marks: dict[str, Marks] = {}
    extents: dict[str, _Extent] = {}
    text_size = 0
    for piece in _ods_cells(archive):
        for sheet, tag, row, rows, column, columns, size in piece[1]:
            own, extent = marks.setdefault(sheet, Marks()), extents.setdefault(sheet, _Extent())
            if tag[1] == b"table-row":
                own.hidden.append((row, row + rows - 1))
                continue
            extent.rows[row + rows - 1] += rows * columns
            extent.columns[column + columns - 1] += rows * columns
            text_size += size * rows * columns * (size > 100)
            if b'value-type="error"' in tag[2]:
                own.errors[row] = column
            if b"rows-spanned" in tag[2]:
                own.merged.append((row, row + _number(tag[2], rb"[\w:-]*rows-spanned") - 1, column))
    lasts = {sheet: extent.without_strays() for sheet, extent in extents.items()}
    check_sheet_text(text_size)
    if all(lasts[sheet] == extent.corner for sheet, extent in extents.items()):
        return marks, None

    def pieces() -> Iterator[bytes]:
        for text, cells in _ods_cells(archive):
            for sheet, tag, row, _, column, _, _ in reversed(cells):
                if tag[1] != b"table-row" and (row > lasts[sheet][0] or column > lasts[sheet][1]):
                    marks[sheet].strays += 1
                    closing = b"</table:%s>" % tag[1]
                    end = (
                        tag.end()
                        if tag[0].endswith(b"/>")
                        else text.find(closing, tag.end()) + len(closing)
                    )
                    text = text[: tag.start()] + b"<table:table-cell/>" + text[end:]
            yield text

    return marks, _with_member(archive, "content.xml", pieces())


_OdsCell = tuple[str, re.Match[bytes], int, int, int, int, int]
"""Its sheet and tag, its row and column with the repeats of each, and the size of its text."""


def _ods_cells(archive: zipfile.ZipFile) -> Iterator[tuple[bytes, list[_OdsCell]]]:
    """Each piece of the XML, with its filled cells and its hidden rows."""
    sheet, row, rows, column = "", 0, 0, 0
    for piece in _pieces(archive, "content.xml", b"</table:table-row>"):
        cells: list[_OdsCell] = []
        for tag in _ODS_TAG.finditer(piece):
            kind, attributes = tag[1], tag[2] or b""
            repeats = _number(attributes, rb"[\w:-]*-repeated") if b"-repeated" in attributes else 1
            if kind == b"table":
                sheet, row, rows = _attribute(attributes, b"table:name"), 0, 0
            elif kind == b"table-row":
                row, rows, column = row + rows, repeats, 0
                if re.search(rb"visibility=.(?:collapse|filter)", attributes):
                    cells.append((sheet, tag, row, rows, 0, 0, 0))
            else:
                if b"value" in attributes:
                    is_repeated = rows * repeats > 1
                    size = piece.find(b"</table:", tag.end()) - tag.start() if is_repeated else 0
                    cells.append(
                        (sheet, tag, row, rows, column, repeats, size * (b"string" in attributes))
                    )
                column += repeats
        yield piece, cells


def _last_near(counts: Counter[int], far: int) -> int:
    places, beyond = sorted(counts), 0
    last = places[-1]
    for place, before in zip(places[::-1], places[-2::-1], strict=False):
        if (beyond := beyond + counts[place]) > _MOST_STRAYS:
            break
        last = before if place - before > far else last
    return last


def _pieces(archive: zipfile.ZipFile, path: str, ending: bytes) -> Iterator[bytes]:
    """A file of the archive, cut only after `ending`."""
    rest = b""
    for block in member_blocks(archive, path) if path in archive.namelist() else ():
        text, found, rest = (rest + block).rpartition(ending)
        check_sheet_text(len(rest))
        yield text + found
    yield rest


def _with_member(archive: zipfile.ZipFile, path: str, pieces: Iterator[bytes]) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in dict.fromkeys(archive.namelist()):
            with copy.open(name, "w") as member:
                member.writelines(pieces if name == path else member_blocks(archive, name))
    return file.getvalue()


def _attribute(tag: bytes, name: bytes) -> str:
    found = re.search(rb"""\s%s=(["'])(.*?)\1""" % name, tag, re.S)
    return html.unescape(found[2].decode(errors="replace")) if found else ""


def _number(tag: bytes, name: bytes) -> int:
    return int(text) if re.fullmatch("[0-9]{1,18}", text := _attribute(tag, name)) else 1


def _column(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**i for i, letter in enumerate(reversed(letters))) - 1
