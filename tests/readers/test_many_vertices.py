"""A shape with too many vertices is refused, wherever it is named."""

import gzip
import json

import pytest
import shapely
from scenes import assess, even_area

import geocrash
from geocrash import _limits

CIRCLE = shapely.Point(-100, 40).buffer(0.001, 250)  # 1,001 vertices
RING = shapely.get_coordinates(CIRCLE).tolist()
FEATURE = {"type": "Feature", "properties": {}, "geometry": {"type": "Polygon", "coordinates": [RING]}}
POSITIONS = " ".join(f"{x},{y},0" for x, y in RING)
FILES = {
    "geojson": json.dumps(FEATURE, indent=1),
    "gzipped": gzip.compress(json.dumps(FEATURE).encode()),
    "lines": f"{json.dumps(FEATURE)}\n" * 2,
    "esri": json.dumps({"spatialReference": {"wkid": 4326}, "features": [{"geometry": {"rings": [RING]}}]}),
    "kml": f"<kml><Placemark><LinearRing><coordinates>{POSITIONS}</coordinates></LinearRing></Placemark></kml>",
    "wkt": f'name,wkt\nRound,"{CIRCLE.wkt}"\n',
}
DISK = {"name": "disk", "range": "1 km"}
USES = {
    "area": lambda file: assess(even_area(file, DISK)),
    "footprint": lambda file: assess(
        even_area({"radius": "9 km"}, DISK), structures={"hall": {"footprint": file, "height": "9 m"}}
    ),
    "data": lambda file: geocrash.nearby((40, -100), "1 km", data=[file]),
}


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize("form", FILES)
def test_one_vertex_too_many(monkeypatch, write, form, use):
    monkeypatch.setattr(_limits, "VERTICES", 1000)
    with pytest.raises(geocrash.InputError, match="1,001 vertices exceed the limit of 1,000"):
        USES[use](write(FILES[form]))


@pytest.mark.parametrize("form", ["geojson", "esri", "kml", "wkt"])
def test_a_shape_at_the_limit_is_read(monkeypatch, write, form):
    monkeypatch.setattr(_limits, "VERTICES", 1001)
    assert geocrash.read_airspace(write(FILES[form])).count_coordinates().tolist() == [1001]


@pytest.mark.parametrize("use", USES)
def test_the_features_in_use_count_together(monkeypatch, write, use):
    monkeypatch.setattr(_limits, "VERTICES", 2000)
    with pytest.raises(geocrash.InputError, match="2,002 vertices exceed"):
        USES[use](write(FILES["lines"]))
