"""Writing an Esri ASCII grid. GDAL only makes one as a copy of another raster."""

from pathlib import Path

import numpy as np
import rasterio.shutil
from rasterio.windows import Window

from istown import progress
from istown.formats.rasters.gdal_setup import environment, open_dataset
from istown.formats.rasters.warping import not_whole, writing

#: The significant digits that are written for Float32, and for every other type.
_FLOAT32_DIGITS = 7
_FLOAT64_DIGITS = 12
_ROWS_AT_A_TIME = 64


def copy_as_text(geotiff: Path, output: Path) -> None:
    """Write a GeoTIFF of one band as an ASCII grid, and read that back."""
    with writing(output), open_dataset(geotiff) as grid:
        digits = _FLOAT32_DIGITS if grid.dtypes[0] == "float32" else _FLOAT64_DIGITS
        with environment(GDAL_PAM_ENABLED=False):
            rasterio.shutil.copy(grid, output, driver="AAIGrid", significant_digits=digits)
        with open_dataset(output, driver="AAIGrid", DATATYPE="Float64") as written:
            for top in range(0, grid.height, _ROWS_AT_A_TIME):
                progress.report("checking the text", "row", top, grid.height)
                rows = Window(0, top, grid.width, min(_ROWS_AT_A_TIME, grid.height - top))
                cells = written.read(window=rows), grid.read(window=rows)
                if not np.allclose(*cells, rtol=10.0 ** (1 - digits), atol=0):
                    raise not_whole(output)
