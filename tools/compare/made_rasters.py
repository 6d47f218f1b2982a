"""Small rasters of the usual kinds, in Ísafjörður's grid with the axes east and north."""

import warnings

import numpy as np
from rasterio import Affine, MemoryFile
from rasterio.errors import NotGeoreferencedWarning

IN_TOWN = Affine(2, 0, -7050, 0, -2, 8050)
WORLD_FILE = b"2\n0\n0\n-2\n-7049\n8049\n"
PALETTE = {0: (255, 255, 255), 1: (200, 0, 0), 2: (0, 0, 200), 3: (0, 0, 0)}


def every():
    """Return the files of each raster, by the name of its main file."""
    rows, columns = np.mgrid[:40, :50]
    heights = 20 + 0.7 * rows + 3 * np.sin(columns / 6)
    is_void = (abs(rows - 15) < 4) & (abs(columns - 20) < 4)
    with_void = np.where(is_void, -9999, heights)
    zones = (rows // 10 + columns // 17) % 4
    colours = np.array([rows * 6, columns * 5, zones * 80], "uint8")
    geotiffs = {
        "heights.tif": encode(heights.astype("float32")),
        "void.tif": encode(with_void.astype("int16"), nodata=-9999),
        "scaled.tif": encode((heights * 100).astype("uint16"), scale=0.01),
        "zones.tif": encode((zones * 3).astype("int16")),
        "palette.tif": encode(zones.astype("uint8"), palette=PALETTE),
        "colours.tif": encode(colours),
    }
    rasters = {name: {name: data} for name, data in geotiffs.items()}
    rasters["scan.png"] = {"scan.png": encode(colours, "PNG", None), "scan.pgw": WORLD_FILE}
    rasters["grey.png"] = {"grey.png": encode(colours[0], "PNG", None), "grey.pgw": WORLD_FILE}
    return rasters


def encode(values, driver="GTiff", affine=IN_TOWN, nodata=None, scale=None, palette=None):
    bands = values.reshape(-1, *values.shape[-2:])
    count, height, width = bands.shape
    shape = {"count": count, "height": height, "width": width, "dtype": bands.dtype}
    ignoring = warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning)
    with ignoring, MemoryFile() as memory:
        with memory.open(driver=driver, transform=affine, nodata=nodata, **shape) as file:
            file.write(bands)
            if scale:
                file.scales = [scale]
            if palette:
                file.write_colormap(1, palette)
        return memory.read()
