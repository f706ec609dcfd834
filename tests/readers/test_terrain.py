import numpy as np
import pyproj
import pytest
import rasterio
from helpers import close
from rasterio.transform import Affine

from geocrash._errors import InputError
from geocrash._readers.terrain import ground_elevation

DEGREES = Affine(0.5, 0, -101, 0, -0.5, 41)
NORTH_EAST, SOUTH_WEST, VOID = [-100.2, 40.8], [-100.8, 40.2], [-100.2, 40.2]


@pytest.fixture
def terrain(tmp_path):
    def written(crs=4326, transform=DEGREES, nodata=-32768, **properties):
        layout = {"width": 2, "height": 2, "count": 1, "dtype": "int16", "nodata": nodata}
        with rasterio.open(tmp_path / "ground.tif", "w", crs=crs, transform=transform, **layout) as raster:
            raster.write(np.array([[100, 200], [300, -32768]], dtype="int16"), 1)
            for name, value in properties.items():
                setattr(raster, name, (value,))
        return tmp_path / "ground.tif"

    return written


def test_each_point_takes_its_cell_and_the_default_unit_is_recorded(terrain, notes):
    path = terrain()
    assert ground_elevation(path, [SOUTH_WEST, NORTH_EAST, SOUTH_WEST], notes).tolist() == [300, 200, 300]
    assert ([default.value for default in notes.defaults], list(notes.files)) == (["m"], [path])


def test_scale_offset_and_unit(terrain, notes):
    assert ground_elevation(terrain(scales=0.5, offsets=900, units="ft"), [NORTH_EAST], notes) == close([304.8], 1e-14)
    assert ground_elevation(terrain(), [NORTH_EAST], notes, "ft") == close([60.96], 1e-14)
    assert ground_elevation(terrain(crs="EPSG:4269+6360"), [NORTH_EAST], notes) == close([200 * 1200 / 3937], 1e-9)
    assert not notes.defaults
    with pytest.raises(InputError, match="not m"):
        ground_elevation(terrain(units="ft"), [NORTH_EAST], notes, "m")


def test_other_grids(terrain, notes):
    x, y = pyproj.Transformer.from_crs(4326, 32614, always_xy=True).transform(*NORTH_EAST)
    assert ground_elevation(terrain(32614, Affine(30, 0, x - 15, 0, -30, y + 45)), [NORTH_EAST], notes)[0] == 300
    assert ground_elevation(terrain(transform=Affine(0.5, 0, 259, 0, -0.5, 41)), [NORTH_EAST], notes)[0] == 200


@pytest.mark.parametrize(
    ("point", "options", "message"),
    [
        ([100.2, 40.8], {}, "does not cover"),
        (VOID, {}, "no data"),
        (VOID, {"nodata": None}, "impossible elevation"),
        (NORTH_EAST, {"crs": None}, "where it lies"),
    ],
)
def test_faults_are_named(terrain, notes, point, options, message):
    with pytest.raises(InputError, match=message):
        ground_elevation(terrain(**options), [point], notes)


def test_a_cut_off_file(terrain, notes):
    path = terrain()
    path.write_bytes(path.read_bytes()[:60])
    with pytest.raises(InputError, match="cut off"):
        ground_elevation(path, [NORTH_EAST], notes)


def test_ground_at_exactly_zero_may_be_a_void(terrain, notes):
    assert ground_elevation(terrain(offsets=-200), [NORTH_EAST, SOUTH_WEST], notes).tolist() == [0, 100]
    assert ["exactly 0 at latitude 40.8" in each for each in notes.warnings] == [True]
