"""Floors and ceilings are read or named, and one that is not read earns no credit."""

import json

import pytest
import shapely
from helpers import close
from scenes import assess, even_area, layer

import geocrash

BOX = shapely.box(-5000, -5000, 5000, 5000)
DISK = {"name": "disk", "range": "1 km"}


@pytest.fixture
def zone(write):
    return lambda **cells: write(layer(BOX, **{key: [cell] for key, cell in cells.items()}).to_crs(4326).to_json())


@pytest.mark.parametrize(
    ("cells", "limits"),
    [
        ({"LOWALT": "4000", "HIGHALT": "7000"}, ["4000 ft MSL", "7000 ft MSL"]),
        ({"LOWALT": "SFC", "HIGHALT": 2500}, ["surface", "2500 ft MSL"]),
        ({"LowAlt": 0, "HighAlt": "FL180"}, ["surface", "FL180"]),
        ({"floor_agl_ft": 500, "ceiling_msl_ft": 9000}, ["500 ft AGL", "9000 ft MSL"]),
    ],
)
def test_layouts_of_limits(zone, cells, limits):
    assert geocrash.read_airspace(zone(**cells))[["floor", "ceiling"]].to_numpy().tolist() == [limits]


@pytest.mark.parametrize(
    "cells",
    [
        {"MIN_ALT": 4000, "MAX_ALT": 7000},
        {"altMin": 4000, "altMax": 7000},
        {"Base": "4000", "Top": "7000"},
        {"distVertLower": 40, "distVertUpper": 70},
        {"LOWER_DESC": "4000", "UPPER_DESC": "7000"},
        {"Vertical limits": "4000-7000"},
        {"Untergrenze": "4000 ft MSL", "Obergrenze": "FL70"},
        {"description": "From 4000 ft MSL to FL70"},
    ],
)
def test_columns_that_look_like_limits_are_named(zone, cells):
    file = zone(**cells)
    with pytest.warns(geocrash.GeocrashWarning) as read:
        geocrash.read_airspace(file)
    with pytest.warns(geocrash.GeocrashWarning) as listed:
        geocrash.nearby((40, -100), "1 km", data=[file])
    for caught in (read, listed):
        assert [name for name in cells if not any(f"'{name}'" in str(each.message) for each in caught)] == []


def test_other_columns_are_not_taken_for_limits(zone):
    cells = {"name": "Zone", "stop": "x", "air_base": "y", "max_speed": 250, "from": "A", "floor_area": 9, "laptop": 1}
    assert assess(even_area(zone(**cells), DISK)).warnings == []


@pytest.mark.parametrize(
    "cells",
    [{"MIN_ALT": 9000}, {"floor": "9000"}, {"floor": "n/a"}, {"floor_ft_msl": -9999}, {"ceiling": "by NOTAM"}],
)
def test_an_unread_limit_earns_no_exclusion(zone, cells):
    glide = {"name": "glide", "altitude": "1000 ft AGL", "glide_ratios": [3]}
    source, file = even_area({"radius": "50 km"}, glide), zone(**cells)
    with pytest.raises(geocrash.InputError, match=r"what it excludes depends on its.*\[shapes\]"):
        assess(source | {"exclude": file})
    # With its limits stated, the traffic passes beneath, and crashes land as densely as they begin.
    shapes = {"zone": {"file": file, "floor": "9000 ft MSL", "ceiling": "unlimited"}}
    result = assess(source | {"exclude": {"shape": "zone"}}, shapes=shapes)
    assert result.frequency == close(1, 1e-3)
    assert not any("unknown" in each for each in result.warnings)


def test_an_unread_limit_out_of_range_stops_nothing():
    zones = layer(shapely.box(0, -9000, 9000, 9000), shapely.box(40e3, 0, 41e3, 900), floor=["surface", "?"])
    assert assess(even_area({"radius": "50 km"}, DISK, exclude=zones)).frequency == close(0.5, 1e-3)


def test_a_blank_floor_of_an_excluded_shape_is_told(zone):
    result = assess(even_area({"radius": "50 km"}, DISK, exclude=zone(floor=None, ceiling="unlimited")))
    assert any("its floor is blank" in each for each in result.warnings)


def test_a_glide_from_an_unread_ceiling_is_refused(zone):
    with pytest.raises(geocrash.InputError, match="no ceiling"):
        assess(even_area(zone(MAX_ALT=7000), {"name": "glide", "altitude": "ceiling", "glide_ratios": [3]}))


def test_nested_limits_are_no_unread_columns(zone):
    limit = json.dumps({"value": 95, "unit": 6, "referenceDatum": 2})
    assert geocrash.read_airspace(zone(upperLimit=limit)).ceiling.tolist() == ["FL095"]
