"""Building the QGIS plugin's ZIP: its source, the rules that it shares, and the grids as data."""

import io
import json
import zipfile

from istown import __version__
from istown.clients.crs import conic, wkt
from istown.clients.export import PLUGIN, qgis_name, town_systems
from istown.systems.heights import Height, height_accuracy_note
from istown.systems.system import NATIONAL, System, affine_terms, with_north_first

_PLACES = PLUGIN.parents[1] / "places"
_PORTABLE = PLUGIN.parents[1] / "portable"


def plugin_zip() -> bytes:
    """Return the plugin's ZIP. The same grids always give the same bytes."""
    sources = [path for path in PLUGIN.iterdir() if path.suffix in (".py", ".svg", ".txt")]
    sources += [_PLACES / "ground.py", _PLACES / "choice.py"]
    texts = {path.name: path.read_text("utf-8") for path in sources}
    texts |= {f"portable/{path.name}": path.read_text("utf-8") for path in _PORTABLE.glob("*.py")}
    texts["metadata.txt"] = texts["metadata.txt"].replace("@VERSION@", __version__)
    texts["README.md"] = (_PLACES / "README.md").read_text("utf-8")  # the data's credit
    files: dict[str, str | bytes] = dict(texts)
    files |= {path.name: path.read_bytes() for path in _PLACES.glob("*.npy")}
    files["towns.json"] = json.dumps(list(map(_record, town_systems())), indent=1) + "\n"
    national = [*NATIONAL.values(), *map(with_north_first, NATIONAL.values())]
    files["national.json"] = json.dumps(list(map(_national_record, national)), indent=1) + "\n"
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, text in sorted(files.items()):
            item = zipfile.ZipInfo(f"{PLUGIN.name}/{name}")
            item.create_system, item.external_attr = 3, 0o100644 << 16
            archive.writestr(item, text)
    return buffer.getvalue()


def _record(system: System) -> dict[str, object]:
    grid = system.grid
    assert grid
    terms = affine_terms(grid, system.directions)
    return {
        "label": system.label,
        "code": grid.code,
        "axes": system.axes or "report",
        "town": grid.name,
        "aliases": grid.aliases,
        "directions": system.directions,
        "accuracy": str(grid.accuracy),
        "entry": qgis_name(system),
        "wkt": wkt(system),
        "storable": conic(system) is not None,
        "affine": [terms[key] for key in ("s11", "s21", "s12", "s22", "xoff", "yoff")],
        "box": system.box,
        "heights": {"ellipsoid": grid.heights.z84, "msl": grid.heights.msl},
        "height_accuracy": height_accuracy_note((Height(grid.code, grid), Height("ellipsoid"))),
    }


def _national_record(system: System) -> dict[str, object]:
    return {
        "label": system.label,
        "name": system.name,
        "authid": (system.east_first_form or system).srs,
        "directions": system.directions,
        "is_in_degrees": system.angular,
        "box": system.box,
    }
