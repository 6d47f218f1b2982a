"""Write the generated files of proj_data/ from towns.toml: python tools/make_proj_data.py [DIR]"""

import os
import sys
from pathlib import Path

from istown.clients.export import export_all, init_file
from istown.clients.plugin import plugin_zip


def main(folder):
    os.environ.pop("ISTOWN_GRIDS", None)
    files = {"ISTOWN": init_file().rstrip(), **export_all("postgis"), **export_all("qgis")}
    for form in "wkt", "prj":
        files |= {f"crs/{name}": text for name, text in export_all(form).items()}
    (folder / "crs").mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (folder / name).write_bytes(text.encode() + b"\n")
    (folder / "istown_qgis.zip").write_bytes(plugin_zip())


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[1] / "proj_data")
