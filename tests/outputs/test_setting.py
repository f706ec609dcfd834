"""What tells a reader where they are. The rasters are synthetic, and the airports place the towns independently."""

import base64
import io
import math

import numpy as np
import pyproj
import pytest
import rasterio
import scenes
import shapely
from helpers import close
from PIL import Image
from rasterio.transform import Affine

import geocrash
from geocrash._errors import InputError
from geocrash._outputs.maps.placing import Placing
from geocrash._outputs.maps.raster_data import picture_data
from geocrash._projection import Frame
from geocrash._readers.geography import read_geography
from geocrash._site.loading import open_document, select
from geocrash._site.setting import read_setting

pytestmark = pytest.mark.filterwarnings(
    "ignore::geocrash.GeocrashWarning", "ignore::rasterio.errors.NotGeoreferencedWarning"
)
SOURCE = scenes.even_area({"radius": "3 km"}, {"name": "disk", "range": "1 km"})
UTM = "EPSG:32614"
EAST, NORTH = pyproj.Proj(UTM)(scenes.LON, scenes.LAT)
# 400 pixels of 10 m, turned by 20°, with the site in the middle.
PLACE = Affine.translation(EAST, NORTH) @ Affine.rotation(20) @ Affine.scale(10, -10) @ Affine.translation(-200, -200)
SPOT = (300, 120)  # the column and row of a dark square


def setting(**keys):
    return read_setting(select(open_document(scenes.site(SOURCE, **keys))), 5000.0, 100.0)


def raster(path, bands, **profile):
    profile = {"crs": UTM, "transform": PLACE} | profile
    count, height, width = bands.shape
    with rasterio.open(path, "w", "GTiff", width, height, count, dtype=bands.dtype, **profile) as file:
        file.write(bands)
        if profile.get("photometric") == "palette":
            file.write_colormap(1, {0: (0, 0, 0), 200: (200, 200, 200)})
    return path


def photo(count=3, dtype="uint8", light=200):
    pixels = np.full((count, 400, 400), light, dtype)
    pixels[:3, SPOT[1] - 25 : SPOT[1] + 25, SPOT[0] - 25 : SPOT[0] + 25] = 0
    return pixels


def with_world_file(path, suffix):
    Image.fromarray(np.moveaxis(photo(), 0, -1)).save(path)
    numbers = (PLACE.a, PLACE.d, PLACE.b, PLACE.e, *(PLACE @ (0.5, 0.5)))
    path.with_suffix(suffix).write_text("\r\n".join(map(str, numbers)), encoding="utf-8")
    return {"file": path, "crs": UTM}


IMAGES = {
    "colour": lambda at: raster(at / "a.tif", photo()),
    "alpha": lambda at: raster(at / "a.tif", photo(4), photometric="rgb", alpha="yes"),
    "grey": lambda at: raster(at / "a.tif", photo(1)),
    "16 bits": lambda at: raster(at / "a.tif", photo(3, "uint16", 3000)),
    "palette": lambda at: raster(at / "a.tif", photo(1), photometric="palette"),
    "png": lambda at: with_world_file(at / "a.png", ".pgw"),
    "jpeg": lambda at: with_world_file(at / "a.JPG", ".JGW"),
}


@pytest.mark.parametrize("kind", IMAGES)
def test_an_image_lands_on_the_web_map_where_its_pixels_lie(kind, tmp_path):
    (picture,) = setting(image=IMAGES[kind](tmp_path)).pictures
    data = picture_data(picture, Placing(Frame(scenes.LAT, scenes.LON), True), 1.0)
    grey = np.asarray(Image.open(io.BytesIO(base64.b64decode(data["address"].partition(",")[2]))).convert("L"))
    down, across = (np.argwhere(grey < 100).mean(axis=0) + 0.5) / grey.shape
    to_web = pyproj.Transformer.from_crs(4326, 3857).transform
    (west, south), (east, north) = (to_web(*corner) for corner in data["bounds"])
    expected = pyproj.Transformer.from_crs(UTM, 3857).transform(*(PLACE @ SPOT))
    assert math.dist((west + across * (east - west), north - down * (north - south)), expected) < 5


def test_a_fine_image_is_kept_sharp_about_the_site(tmp_path):
    fine = Affine.translation(EAST - 2000, NORTH + 2000) @ Affine.scale(1, -1)
    region, site = setting(
        image=raster(tmp_path / "a.tif", np.zeros((1, 4000, 4000), "uint8"), transform=fine)
    ).pictures
    assert [(each.bounds[2] - each.bounds[0]) / each.image.width < 1 for each in (region, site)] == [False, True]


@pytest.mark.parametrize(
    ("fault", "words"), [("no world file", ".pgw"), ("no CRS", "no CRS"), ("text", "not a GeoTIFF"), ("cut", "cut off")]
)
def test_an_image_that_cannot_be_placed_is_refused(tmp_path, fault, words):
    image = with_world_file(path := tmp_path / "a.png", ".txt" if fault == "no world file" else ".pgw")
    if fault in ("text", "cut"):
        path.write_bytes(path.read_bytes()[:60] if fault == "cut" else b"<VRTDataset/>")
    with pytest.raises(InputError, match=words):
        setting(image=path if fault == "no CRS" else image)


def test_an_image_of_another_place_is_named_and_changes_no_result(tmp_path):
    path = raster(tmp_path / "a.tif", photo(), crs="EPSG:32615")
    assert "a.tif lies off the map" in setting(image=path).notes.warnings[0]
    assert scenes.frequency(SOURCE, image=path) == close(1, 1e-9)


def test_hills_are_lit_from_the_north_west(tmp_path):
    x, y = np.meshgrid(*[np.linspace(-2000, 2000, 400)] * 2)
    cone = np.maximum(500 - 0.4 * np.hypot(x, y), 0)[None].astype("float32")
    (shading,) = setting(terrain=raster(tmp_path / "hill.tif", cone)).pictures
    at = shading.pixels_at(np.array([(-500.0, 500), (-1300, 0), (500, -500)])).astype(int).tolist()
    lit, level, shaded = (shading.image.getpixel(tuple(each)) for each in at)
    assert lit > level > shaded + 30


def test_terrain_that_no_result_needs_does_not_stop_the_map():
    page = scenes.assess(SOURCE, terrain="missing.tif").map().get_root().render()
    assert "The map has no hill shading" in page


@pytest.mark.parametrize(
    ("airport", "near", "town", "coast_km"),
    [("KBOS", (42, -71), "Boston", 3), ("YSSY", (-34, 151), "Sydney", 3), ("NFNL", (-16.5, 179.4), "Labasa", 12)],
)
def test_a_coastal_airport_is_on_land_beside_the_sea_and_its_town(airport, near, town, coast_km):
    point = geocrash.nearby(near, "80 km").set_index("id").geometry[airport]
    found = read_geography(Frame(point.y, point.x), 120_000.0)
    assert 0 < shapely.distance(found.water, shapely.Point(0, 0)) < 1000 * coast_km
    assert min(math.hypot(each.x, each.y) for each in found.towns if each.name == town) < 12_000
    # Where the data part at 180°, no coast may run along the meridian.
    points = shapely.get_coordinates(shapely.segmentize(found.coasts, 200))
    assert (np.abs(Frame(point.y, point.x).to_lonlat(points)[:, 0] - 180) < 1e-4).sum() < 30
