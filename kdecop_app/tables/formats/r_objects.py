"""The objects in an R file, parsed without copying their numbers or their repeated text."""

import io
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from rdata.conversion import convert_char
from rdata.missing import R_INT_NA
from rdata.parser import RObject, RObjectType, parse_data
from rdata.parser._parser import BYTECODE_SPECIAL_SET, parse_r_object_info
from rdata.parser._xdr import ParserXDR

from kdecop_app.tables.limits import check_shape, check_unpacked_size

_OBJECT_BYTES = 500
_TEXT, _TEXTS, _RAW, _BASE_NAMESPACE, _UNBOUND = 9, 16, 24, 250, 252
_info = lru_cache(parse_r_object_info)


class RValue:
    """Any object of R's. Only what is asked for is converted, so the rest cannot fail."""

    def __init__(self, parsed: RObject, encoding: str) -> None:
        attributes = parsed.value[2] if parsed.info.type.name == "ALTREP" else parsed.attributes
        while parsed.info.type.name == "ALTREP" and isinstance(parsed.value[1].value, tuple):
            parsed = parsed.value[1].value[0]  # what it wraps
        self._parsed, self._encoding = parsed, encoding
        self.attributes: dict[str, RValue] = dict(self._pairs(attributes))

    def words(self, attribute: str) -> list[Any]:
        return self.attributes[attribute].texts() if attribute in self.attributes else []

    def texts(self) -> list[Any]:
        values = () if (vector := self.vector()) is None else vector
        return [None if v != v else f"{v:.15g}" if isinstance(v, float) else v for v in values]

    def members(self) -> list[tuple[str, "RValue"]]:
        """What a workspace, a list or a data frame holds, by name or else by number."""
        if self._parsed.info.type is not RObjectType.VEC:
            return list(self._pairs(self._parsed))
        names = self.words("names") or [""] * len(self._parsed.value)
        items = enumerate(zip(names, self._parsed.value, strict=True), 1)
        return [(name or str(i), RValue(item, self._encoding)) for i, (name, item) in items]

    def vector(self) -> Any:
        """Floats, truth values or categories; None if it is no vector of these."""
        value = self._parsed.value
        match self._parsed.info.type:
            case RObjectType.REAL if "integer64" in self.words("class") + self.words(".S3Class"):
                whole = value.astype(float).view(np.int64)
                return np.where(whole == np.iinfo(np.int64).min, np.nan, whole)
            case RObjectType.REAL | RObjectType.INT:
                is_missing = np.ma.filled(np.isnan(value), True)  # NumPy warns of R's own NaN
                return np.where(is_missing, np.nan, value)
            case RObjectType.LGL:
                return pd.arrays.BooleanArray(np.ma.filled(value), np.ma.getmaskarray(value))
            case RObjectType.ALTREP:  # a sequence, such as 1:100
                length, start, step = value[1].value
                check_shape(length, 1)
                return start + step * np.arange(length)
            case RObjectType.STR:
                ids = np.fromiter(map(id, value), np.int64)
                _, firsts, codes = np.unique(ids, return_index=True, return_inverse=True)
                texts = [convert_char(value[i], default_encoding=self._encoding) for i in firsts]
                return pd.Categorical(pd.Index(texts, dtype=object))[codes]
        return None

    def _pairs(self, pair: RObject | None) -> Iterator[tuple[str, "RValue"]]:
        while pair and pair.tag and pair.info.type is RObjectType.LIST:
            name = (pair.tag.referenced_object or pair.tag).value.value.decode(errors="replace")
            yield name, RValue(pair.value[0], self._encoding)
            pair = pair.value[1]


def parse_r(content: bytes) -> RValue:
    if b"X\n" in content[:7]:
        parsed = _Parser(content).parse_all()
    else:
        parsed = parse_data(content, expand_altrep=False)
    return RValue(parsed.object, parsed.extra.encoding or "utf-8")


class _Parser(ParserXDR):
    """rdata's parser of the usual format, in little memory, and past the types that it lacks."""

    def __init__(self, content: bytes) -> None:
        super().__init__(memoryview(b""), expand_altrep=False, altrep_constructor_dict={})
        self.content, self.file, self.objects = content, io.BytesIO(content), 0
        self.texts: dict[bytes, RObject] = {}
        self.file.seek(content.index(b"X\n") + 2)

    def _parse_array_values(self, dtype: Any, length: int) -> Any:
        start, dtype = self.file.tell(), np.dtype(dtype).newbyteorder(">")
        self.file.seek(start + length * dtype.itemsize)
        return np.frombuffer(self.content, dtype, length, start)

    def parse_nullable_int_array(self, **_: Any) -> Any:
        return np.ma.masked_equal(self._parse_array(np.int32), R_INT_NA, copy=False)

    def parse_R_object(self, references: Any = None, code: Any = None, info_int: Any = None) -> Any:
        if info_int is not None and RObjectType(info_int) in BYTECODE_SPECIAL_SET:
            return super().parse_R_object(references, code, info_int)
        kind = self.content[(start := self.file.tell()) + 3]
        length = max(0, int.from_bytes(self.content[start + 4 : start + 8], signed=True))
        if kind == _TEXT:
            if (stored := self.file.read(8 + length)) not in self.texts:
                text = None if stored[4] == 0xFF else stored[8:]  # NA has the length -1
                self.texts[stored] = RObject(_info(int.from_bytes(stored[:4])), text, None, None)
            return self.texts[stored]
        self.objects += 1
        check_unpacked_size(self.objects * _OBJECT_BYTES)
        check_shape(length if kind == _TEXTS else 0, 1)
        if kind not in (_RAW, _BASE_NAMESPACE, _UNBOUND):
            return super().parse_R_object(references)
        info = _info(self.parse_int() & ~0xFF)  # as if it were NULL
        self.file.seek(4 + length if kind == _RAW else 0, io.SEEK_CUR)
        attributes = self.parse_R_object(references) if info.attributes else None
        return RObject(info, None, attributes, None)
