"""A GeoPackage's text must be UTF-8. ogr2ogr leaves it in the code page of some old formats."""

from collections.abc import Iterator
from contextlib import contextmanager

from istown.errors import InputError
from istown.formats.layers.database import Database, quote
from istown.text import decode

_BATCH_ROWS = 1_000
_ADVICE = "Name its encoding with --encoding. For text from Windows, that is --encoding cp1252"


def describe_other_text(database: Database, table: str, where: str) -> str | None:
    """Return a message that names the fields whose name or text is not UTF-8, if there are any."""
    names = [decode(name) for name in _other_names(database, table)]
    fields = names + _fields_with_other_text(database, table)
    if not fields:
        return None
    return f"{where} has text that is not UTF-8, in {', '.join(fields)}. {_ADVICE}"


def recode(database: Database, table: str, encoding: str, where: str) -> None:
    """Turn the field names and values that are not UTF-8 into it. The others stay as they are."""
    for name in _other_names(database, table):
        database.respell_field(table, name, _decoded(name, encoding, f"{where} has a field name"))
    for field in _fields_with_other_text(database, table):
        with database.without_triggers(table), database.keeping_stored_columns(table):
            _recode_field(database, table, field, encoding, f"{where}, field {field} has text")


def _recode_field(database: Database, table: str, field: str, encoding: str, what: str) -> None:
    refusals: list[InputError] = []

    def as_utf8(data: bytes) -> str:
        try:
            return _decoded(data, encoding, what)
        except InputError as error:  # SQLite would replace it with an error of its own
            refusals[:] = [error]
            return data.decode(errors="replace")

    database.create_function("istown_as_utf8", 1, as_utf8)
    column = quote(field)
    database.execute(
        f"UPDATE {quote(table)} SET {column} = istown_as_utf8(CAST({column} AS BLOB)) "
        f"WHERE typeof({column}) = 'text' AND {column} != ''"
    )
    if refusals:
        raise refusals[0]


def _decoded(data: bytes, encoding: str, what: str) -> str:
    try:
        return data.decode("utf-8" if _is_utf8(data) else encoding)
    except UnicodeError:
        raise InputError(f"{what} that is not {encoding}; try another --encoding") from None


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


@contextmanager
def _text_as_bytes(database: Database) -> Iterator[None]:
    usual, database.text_factory = database.text_factory, bytes
    try:
        yield
    finally:
        database.text_factory = usual


def _names(database: Database, table: str) -> list[bytes]:
    with _text_as_bytes(database):
        return database.column("SELECT name FROM pragma_table_info(?)", table)


def _other_names(database: Database, table: str) -> list[bytes]:
    return [name for name in _names(database, table) if not _is_utf8(name)]


def _fields_with_other_text(database: Database, table: str) -> list[str]:
    """Return the fields with text that is not UTF-8. In SQLite, any field can hold text."""
    fields = [name.decode() for name in _names(database, table) if _is_utf8(name)]
    if not fields:
        return []
    texts = ", ".join(map(_text_of, fields))
    found = set()
    with _text_as_bytes(database):
        cursor = database.execute(f"SELECT {texts} FROM {quote(table)}")
        while rows := cursor.fetchmany(_BATCH_ROWS):
            for field, values in zip(fields, zip(*rows, strict=True), strict=True):
                if not _is_utf8(b" ".join(filter(None, values))):
                    found.add(field)
    return [field for field in fields if field in found]


def _text_of(field: str) -> str:
    return f"CASE typeof({quote(field)}) WHEN 'text' THEN {quote(field)} END"
