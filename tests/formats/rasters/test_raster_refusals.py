"""Rasters and requests that are refused, with nothing left behind."""

from pathlib import Path

import numpy as np
import pytest
from raster_files import convert, save

import istown


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"target": "lonlat"}, "gdalwarp -t_srs EPSG:4326"),
        ({"target": "isa:map"}, "use --to isa:en"),
        ({"target": "EPSG:32627", "max_error": 1e-6}, "only be turned, shifted and scaled"),
        ({"source": None}, "has no CRS"),
        ({"source": "sig", "strict": True}, "outside the area of use"),
    ],
)
def test_refusals_leave_nothing(options, message):
    save("in.tif", np.ones((400, 400)))
    with pytest.raises(istown.IstownError, match=message):
        convert(**options)
    assert [path.name for path in Path().iterdir()] == ["in.tif"]


@pytest.mark.parametrize("name", ["in.tif", "in.tif.ovr"])
def test_a_virtual_raster_is_not_followed(name):
    save("in.tif", np.ones((9, 9)))
    Path(name).write_text('<VRTDataset rasterXSize="1" rasterYSize="1"/>')
    with pytest.raises(istown.InputError, match=r"not a TIFF|may lead to other files"):
        convert()


@pytest.mark.parametrize("driver", ["GTiff", "PNG", "JPEG"])
def test_a_file_that_is_cut_off_is_refused(driver):
    save("in.tif", np.random.default_rng(1).integers(0, 255, (3, 300, 300), "uint8"), None, driver)
    Path("in.wld").write_text("1 0 0 -1 -7000 8000")
    Path("in.tif").write_bytes(Path("in.tif").read_bytes()[:20000])
    with pytest.raises(istown.InputError, match="GDAL stopped"):
        convert()
    assert not Path("out.tif").exists()


def test_the_way_to_degrees_keeps_classes_apart():
    save("in.tif", np.eye(40).round().cumsum(axis=0) * 1.5)
    with pytest.raises(istown.IstownError, match="-r near"):
        convert(target="lonlat")
