"""The descriptions of the fields in a .dbf file's header."""

from typing import NamedTuple

#: The size of the header's first part, and of each field's description after it.
HEAD_SIZE = 32
#: The places in a description.
_NAME = slice(11)
_TYPE = 11
_WIDTH = 16
_DECIMALS = 17
_END_OF_FIELDS = 0x0D


class Field(NamedTuple):
    name: bytes
    #: A letter, such as N for a number and C for text.
    kind: str
    #: Where its value is in a record.
    start: int
    end: int
    #: Where its number of decimals is in the header.
    decimals_at: int


def read_fields(header: bytes | bytearray) -> list[Field]:
    fields, start = [], 1  # each record starts with its mark of deletion
    for at in range(HEAD_SIZE, len(header) - HEAD_SIZE, HEAD_SIZE):
        description = bytes(header[at : at + HEAD_SIZE])
        if description[0] == _END_OF_FIELDS:
            break
        name, end = description[_NAME].partition(b"\0")[0], start + description[_WIDTH]
        fields.append(Field(name, chr(description[_TYPE]), start, end, at + _DECIMALS))
        start = end
    return fields
