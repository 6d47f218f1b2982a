"""Building a layer's spatial index anew, a full node at a time. Row by row is much slower."""

from collections.abc import Iterator

import numpy as np

from istown.formats.layers.database import Database, FeatureTable, quote
from istown.formats.layers.vertices import X_MAX, X_MIN, Y_MAX, Y_MIN, Z_MIN
from istown.systems.steps import Floats, Ints

#: An entry of a node, as SQLite stores it. A node starts with its depth and its count of these.
_CELL = np.dtype([("id", ">i8"), ("box", ">f4", 4)])
_NODE_HEAD = 4
_ROOT = 1
#: Places that are nearer than this may come in any order in the index.
_STEP_M = 0.1
_STEP_DEGREES = 1e-6


class Index:
    def __init__(self, database: Database, name: str, angular: bool) -> None:
        self.database = database
        #: How finely places are told apart in ordering them.
        self.step = _STEP_DEGREES if angular else _STEP_M
        self.node, self.rowid, self.parent = (
            quote(f"{name}_{end}") for end in ("node", "rowid", "parent")
        )
        query = f"SELECT length(data) FROM {self.node} WHERE nodeno = {_ROOT}"
        (self.node_size,) = database.column(query)
        database.execute("CREATE TEMP TABLE istown_cells (place, id, cell)")

    @classmethod
    def of(cls, database: Database, table: FeatureTable, angular: bool) -> "Index | None":
        """Return the index of a table, or None if it has none."""
        name = f"rtree_{table.name}_{table.column}"
        exists = f"{name}_node".lower() in map(str.lower, database.tables())
        return cls(database, name, angular) if exists else None

    def add(self, ids: Ints, boxes: Floats) -> None:
        has_box = ~np.isnan(boxes[:, X_MIN])
        ids, boxes = ids[has_box], boxes[has_box, :Z_MIN]
        cells = np.empty(len(ids), _CELL)
        cells["id"], cells["box"] = ids, _rounded_outwards(boxes)
        places = _z_order(boxes[:, X_MIN] / self.step, boxes[:, Y_MIN] / self.step)
        rows = zip(places.tolist(), ids.tolist(), cells.view("V24").tolist(), strict=True)
        self.database.executemany("INSERT INTO istown_cells VALUES (?, ?, ?)", rows)

    def build(self) -> None:
        run = self.database.execute
        run("CREATE TEMP TABLE istown_order AS SELECT id, cell FROM istown_cells ORDER BY place")
        for table in self.node, self.rowid, self.parent:
            run(f"DELETE FROM {table}")
        (number,) = self.database.column("SELECT count(*) FROM istown_order")
        room = (self.node_size - _NODE_HEAD) // _CELL.itemsize
        # The leaves follow the root, and then each level above them.
        leaf = f"{_ROOT + 1} + (rowid - 1) / {room}" if number > room else str(_ROOT)
        run(f"INSERT INTO {self.rowid} SELECT id, {leaf} FROM istown_order ORDER BY id")
        self._write_levels(self._leaves(room), number, room)
        run("DROP TABLE istown_cells")
        run("DROP TABLE istown_order")

    def _leaves(self, room: int) -> Iterator[bytes]:
        cursor = self.database.execute("SELECT cell FROM istown_order ORDER BY rowid")
        while rows := cursor.fetchmany(room):
            yield b"".join(cell for (cell,) in rows)

    def _write_levels(self, nodes: Iterator[bytes], cells: int, room: int) -> None:
        """Write the nodes from the leaves upwards, until the cells of a level fit in the root."""
        depth, last_node = 0, _ROOT
        while cells > room:
            numbered = enumerate(nodes, last_node + 1)
            above = [self._write(number, node, depth) for number, node in numbered]
            nodes = iter([b"".join(above[at : at + room]) for at in range(0, len(above), room)])
            depth, cells, last_node = depth + 1, len(above), last_node + len(above)
        self._write(_ROOT, b"".join(nodes), depth)

    def _write(self, number: int, data: bytes, depth: int) -> bytes:
        """Store a node, and return the cell that stands for it."""
        cells, run = np.frombuffer(data, _CELL), self.database.execute
        stated_depth = depth if number == _ROOT else 0
        node = stated_depth.to_bytes(2, "big") + len(cells).to_bytes(2, "big") + data
        run(f"INSERT INTO {self.node} VALUES (?, ?)", [number, node.ljust(self.node_size, b"\0")])
        if depth > 0:
            for child in cells["id"].tolist():
                run(f"INSERT INTO {self.parent} VALUES (?, ?)", [child, number])
        low, high = cells["box"].min(0, initial=np.inf), cells["box"].max(0, initial=-np.inf)
        box = low[X_MIN], high[X_MAX], low[Y_MIN], high[Y_MAX]
        return np.array([(number, box)], _CELL).tobytes()


def _rounded_outwards(boxes: Floats) -> np.ndarray:
    """Round boxes outwards, to the 32-bit floats of an R-tree."""
    nearest = boxes.astype(np.float32)
    outwards = np.array([-np.inf, np.inf, -np.inf, np.inf], np.float32)
    return np.where(nearest == boxes, nearest, np.nextafter(nearest, outwards))


def _z_order(x: Floats, y: Floats) -> Ints:
    """Return a sort key that puts neighbours together. It interleaves the bits of x and y."""
    column, row = (np.clip(axis + 2**30, 0, 2**31 - 1).astype(np.int64) for axis in (x, y))
    places = np.zeros_like(column)
    for bit in range(31):
        places |= (column >> bit & 1) << 2 * bit
        places |= (row >> bit & 1) << 2 * bit + 1
    return places
