"""The cells of an XLSX or ODS workbook, read from its XML in one streaming pass."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterable
from functools import lru_cache
from string import ascii_letters, digits
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from kdecop_app.tables.formats.damage import DamagedError
from kdecop_app.tables.formats.serials import Times, duration, time_styles
from kdecop_app.tables.formats.sheet import ERROR, Book, Sheet, number_text
from kdecop_app.tables.limits import check_line, check_sheet_text

_BLOCK_BYTES = 6000  # with more elements alive at once, the garbage collector doubles the time
_TRUE = ("1", "true")
_ESCAPE = re.compile("_x(00[0-9A-Fa-f]{2})_")
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")

Elements = Iterable[tuple[str, Element, Element]]
"""The name of each, the element and its parent."""


def open_xlsx(archive: zipfile.ZipFile) -> Book:
    paths = {f"/{path.lower()}": path for path in archive.namelist()}

    def part(name: str, is_optional: bool = False) -> Elements:
        path = posixpath.normpath(posixpath.join("/xl", name.lower()))
        return () if is_optional and path not in paths else _elements(archive.open(paths[path]))

    links = (link for _, link, _ in part("_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    visible, files, is_1904 = {}, {}, False
    for name, element, _ in part("workbook.xml"):
        about = _attributes(element)
        is_1904 |= about.get("date1904") in _TRUE
        if name == "sheet" and "chartsheets/" not in (file := targets.get(about.get("id"), "")):
            visible[about["name"]] = about.get("state", "visible") == "visible"
            files[about["name"]] = file
    shared, size = [], 0
    for name, element, _ in part("sharedStrings.xml", is_optional=True):
        if name == "si":
            shared.append(text := _xlsx_text(element))
            check_sheet_text(size := size + len(text) + 8)  # an empty text takes room too
    times = _times(part("styles.xml", is_optional=True), is_1904)
    return visible, lambda name: _xlsx_sheet(part(files[name]), shared, times)


def _times(styles: Elements, is_1904: bool) -> Times:
    keys, formats = [], {}
    for name, element, parent in styles:
        if name == "numFmt" and _local(parent.tag) == "numFmts":
            formats[int(element.attrib["numFmtId"])] = element.get("formatCode", "")
        elif name == "xf" and _local(parent.tag) == "cellXfs":
            keys.append(int(element.get("numFmtId", 0)))
    return time_styles(keys, formats, is_1904)


def _xlsx_sheet(found: Elements, shared: list[str], times: Times) -> Sheet:
    """A row or cell without an address follows the one before it."""
    sheet, row = Sheet(), -1
    for name, element, _ in found:
        if name == "row":
            address = (len(element) and element[0].get("r")) or element.get("r")
            row = _row(address) if address else row + 1
            sheet.add(row, _xlsx_cells(element, shared, times))
            if element.get("hidden") in _TRUE:
                sheet.hidden.extend((row, 1))
        elif name == "mergeCell":
            first, _, last = element.attrib["ref"].replace("$", "").partition(":")
            height = _row(last or first) - _row(first) + 1
            sheet.merged.extend((_column(first.rstrip(digits)), _row(first), height))
    return sheet


def _xlsx_cells(row: Element, shared: list[str], times: Times) -> dict[int, str]:
    cells: dict[int, str] = {}
    column, value_tag = -1, row.tag.removesuffix("row") + "v"
    for cell in row[:]:  # a list is quicker to walk than an element
        about = cell.attrib
        column = _column(about["r"].rstrip(digits)) if "r" in about else column + 1
        if not (len(cell) and (text := cell.findtext(value_tag) or _xlsx_text(cell))):
            continue
        if (kind := about.get("t", "n")) == "n":
            cells[column] = times.get(about.get("s", "0"), number_text)(text)
        elif kind in ("e", "b"):
            cells[column] = ERROR if kind == "e" else str(text in _TRUE)
        elif text := shared[int(text)] if kind == "s" else text:
            cells[column] = text
    return cells


def _xlsx_text(element: Element) -> str:
    """A text comes in runs, which may be followed by their pronunciation."""
    text = ""
    for part in element[:]:
        if (name := _local(part.tag)) in ("is", "r"):
            text += _xlsx_text(part)
        elif name in ("t", "v") and (run := part.text):
            text += _ESCAPE.sub(lambda code: chr(int(code[1], 16)), run) if "_x" in run else run
    return text


def _row(address: str) -> int:
    return int(address.lstrip(ascii_letters)) - 1


@lru_cache(4096)
def _column(letters: str) -> int:
    return 26 * (_column(letters[:-1]) + 1) + int(letters[-1], 36) - 10 if letters else -1


def open_ods(archive: zipfile.ZipFile) -> Book:
    sheets, visible, hidden_styles, sheet, row = {}, {}, set(), Sheet(), 0
    for name, element, parent in _elements(archive.open("content.xml")):
        about = _attributes(element)
        if name == "table-properties" and about.get("display") == "false":
            hidden_styles.add(_attributes(parent).get("name", ""))
        elif name == "table-row":
            height = int(about.get("number-rows-repeated", 1))
            if about.get("visibility") in ("collapse", "filter"):
                sheet.hidden.extend((row, height))
            _add_ods_cells(element, sheet, row, height)
            row += height
        elif name == "table":
            if title := about.get("name"):  # a copy of linked cells has none
                sheets[title], visible[title] = sheet, about.get("style-name") not in hidden_styles
            sheet, row = Sheet(), 0
    return visible, sheets.__getitem__


def _add_ods_cells(cells: Element, sheet: Sheet, row: int, height: int) -> None:
    column = 0
    for cell in cells:
        about = _attributes(cell)
        width = int(about.get("number-columns-repeated", 1))
        if (value := _ods_value(cell, about)) != "":
            sheet.add(row, {column: value}, height, width)
        if "number-rows-spanned" in about:
            sheet.merged.extend((column, row, int(about["number-rows-spanned"])))
        column += width


def _ods_value(cell: Element, about: dict[str, str]) -> str:
    if about.get("value-type") == "error":
        return ERROR
    if about.get("value"):
        return number_text(about["value"])
    if time := _DURATION.fullmatch(about.get("time-value", "")):
        days, hours, minutes, seconds = map(float, time.groups("0")[1:])
        return time[1] + duration(days + hours / 24 + minutes / 1440 + seconds / 86400)
    stored = about.get("date-value", "").replace("T", " ") or about.get("boolean-value", "").title()
    paragraphs = (_ods_text(part) for part in cell if _local(part.tag) == "p")  # not its comment
    return stored or about.get("string-value") or "\n".join(paragraphs)


def _ods_text(element: Element) -> str:
    if _local(element.tag) in ("s", "tab", "line-break"):
        return " "
    return (element.text or "") + "".join(_ods_text(part) + (part.tail or "") for part in element)


def _elements(file: Any) -> Elements:
    """Each element as it ends, to be forgotten afterwards. A row or a text keeps its children."""
    builder, parser, unfinished = TreeBuilder(), expat.ParserCreate(intern=None), 0
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    parser.CharacterDataHandler, parser.buffer_text = builder.data, True
    parser.StartDoctypeDeclHandler = _refuse  # so that no entity can be declared
    root, file = builder.start("", {}), io.BufferedReader(file, 2**18)
    while block := file.read(_BLOCK_BYTES + unfinished // 4):
        parser.Parse(block)
        finished = list(_take(root, is_open=True))
        check_line(unfinished := 0 if finished else unfinished + len(block))
        yield from finished
    parser.Parse(b"", True)
    yield from _take(root, is_open=False)


@lru_cache(1000)
def _local(name: str) -> str:
    """Without its namespace prefix, which each program chooses for itself."""
    return name.rpartition(":")[2]


def _attributes(element: Element) -> dict[str, str]:
    return {_local(name): value for name, value in element.items()}


def _take(parent: Element, is_open: bool) -> Elements:
    """The last child of an open element may be unfinished too, so it stays."""
    for child in parent[:]:
        stays = is_open and child is parent[-1]
        if (name := _local(child.tag)) not in ("row", "si", "table-row"):
            yield from _take(child, stays)
        if not stays:
            yield name, child, parent
    del parent[: -1 if is_open else None]


def _refuse(*_: object) -> None:
    raise DamagedError
