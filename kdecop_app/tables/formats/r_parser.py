"""rdata's parser, within the limits and past the types that it lacks, as in a fitted glm()."""

from typing import Any

from rdata.parser import DEFAULT_ALTREP_MAP, RObject, RObjectInfo, RObjectType
from rdata.parser._xdr import ParserXDR

from kdecop_app.tables.limits import check_shape, check_unpacked_size

_OBJECT_BYTES, _HAS_ATTRIBUTES = 400, 512
_BYTE_CODE = (2, 6, 21, 239, 240, 243, 244)
_TEXT, _RAW, _BASE_NAMESPACE, _UNBOUND, _VECTORS = 9, 24, 250, 252, (10, 13, 14, 16)


class BoundedParser(ParserXDR):
    def __init__(self, content: Any) -> None:
        super().__init__(content, expand_altrep=True, altrep_constructor_dict=DEFAULT_ALTREP_MAP)
        self.content, self.size, self.texts = content, 0, dict[bytes, RObject]()
        self.file.seek(content.index(b"X\n") + 2)

    def parse_R_object(self, references: Any = None, code: Any = None, info_int: Any = None) -> Any:
        if info_int in _BYTE_CODE:
            return super().parse_R_object(references, code, info_int)
        head = self.content[(start := self.file.tell()) : start + 8]
        flags, length = int.from_bytes(head[:4]), int.from_bytes(head[4:], signed=True)
        if (kind := head[3]) == _TEXT and (
            text := self.file.read(8 + max(length, 0))
        ) in self.texts:
            return self.texts[text]
        self.size += _OBJECT_BYTES
        check_unpacked_size(self.size)
        check_shape(length if flags in _VECTORS else 0, 1)
        if kind in (_RAW, _BASE_NAMESPACE, _UNBOUND):
            self.file.seek(start + (8 + length if kind == _RAW else 4))
            attributes = self.parse_R_object(references) if flags & _HAS_ATTRIBUTES else None
            null = RObjectInfo(RObjectType.NIL, False, False, False, 0, 0)
            return RObject(null, None, attributes, None)
        self.file.seek(start)
        parsed = super().parse_R_object(references)
        return self.texts.setdefault(text, parsed) if kind == _TEXT else parsed

    def expand_altrep_to_object(self, info: RObject, state: RObject) -> Any:
        if state.info.type is RObjectType.REAL:  # a sequence, such as 1:100
            self.size += 8 * state.value[0]
            check_shape(state.value[0], 1)
        return super().expand_altrep_to_object(info, state)
