"""A height that a file lacks is never taken as zero."""

import json

import pytest
import shapely
from helpers import close
from scenes import FOOT, POINT_AIRCRAFT, assess, layer

import geocrash

STEEP = POINT_AIRCRAFT | {"cot_impact_angle": 8}
EVERYWHERE = {
    "area": {"radius": "50 km"},
    "crash_density": {"dot": "1 /m2/yr"},
    "model": {"name": "disk", "range": "1 km"},
}
HALLS = [shapely.box(0, 0, 40, 30), shapely.box(200, 0, 240, 30)]
NO_HEIGHT = ["0", "0.0", "0 m", "-1", "-1.0", "-9999", "−9999", "NA", "n/a", "<Null>", "unknown", ""]


def area(*heights):
    """BSC Eq. 12 and 13 for halls of 40 m by 30 m, with no wings and no skid."""
    return close(sum(40 * 30 + 50 * height * 8 for height in heights), 1e-5)


def result_of(**structure):
    return assess(EVERYWHERE, structures={"halls": structure}, aircraft={"dot": STEEP})


@pytest.fixture
def table(tmp_path):
    def written(header, *rows):
        lines = [f"name,length_m,width_m,{header}", *(f"H{number},40,30,{row}" for number, row in enumerate(rows))]
        (tmp_path / "s.csv").write_text("\n".join(lines), encoding="utf-8")
        return tmp_path / "s.csv"

    return written


@pytest.mark.parametrize("none", [*NO_HEIGHT, 0, -1.0, None])
def test_a_footprint_with_no_height_is_refused_and_the_advice_works(none):
    halls = layer(*HALLS, height_m=[20, none])
    with pytest.raises(geocrash.InputError, match=r"row 1: it has no height.*default_height"):
        result_of(footprint=halls)
    result = result_of(footprint=halls, default_height="12 m")
    assert result.frequency == area(20, 12)
    assert ["default_height of 12 m: row 1" in each for each in result.warnings] == [True]


@pytest.mark.parametrize("none", NO_HEIGHT)
def test_a_row_with_no_height_is_refused_and_the_advice_works(table, none):
    file = table("height", "20 m", none)
    with pytest.raises(geocrash.InputError, match=r"line 3: it has no height.*default_height"):
        result_of(table=file)
    assert result_of(table=file, default_height="12 m").frequency == area(20, 12)


@pytest.mark.parametrize("column", ["building:levels", "num_floors", "Floors", "Number of storeys"])
def test_levels_come_before_the_default(table, column):
    keys = {"level_height": "4 m", "default_height": "9 m"}
    assert result_of(footprint=layer(*HALLS, height_m=[0, -1], **{column: [5, 0]}), **keys).frequency == area(20, 9)
    assert result_of(table=table(f"height_m,{column}", "0,5", "-1,0"), **keys).frequency == area(20, 9)


@pytest.mark.parametrize(
    ("columns", "metres"),
    [
        ({"osm_id": [1], "height": ["20,5"]}, 20.5),
        ({"height": ["20,25 m"]}, 20.25),
        ({"height": ["0'6\""]}, FOOT / 2),
        ({"Height (feet)": [50]}, 50 * FOOT),
        ({"osm_id": [1], "height": ["0"], "other_tags": ['"height"=>"7"']}, 7),
    ],
)
def test_spellings_of_a_height(columns, metres):
    assert result_of(footprint=layer(HALLS[0], **columns)).frequency == area(metres)


def test_a_comma_that_may_part_thousands_is_refused():
    with pytest.raises(geocrash.InputError, match="comma"):
        result_of(footprint=layer(HALLS[0], height_ft=["1,200"]))


def test_a_typed_height_of_zero_is_a_flat_target(table):
    assert result_of(footprint=layer(HALLS[0], height_m=[5]), height="0 m").frequency == area(0)
    assert result_of(table=table("height_m", "20", "0"), default_height="0 m").frequency == area(20, 0)


def solid(top):
    x, y = zip(*shapely.get_coordinates(HALLS[0]).tolist(), strict=True)
    floor, roof = ([(*corner, z) for corner in zip(x, y, strict=True)] for z in (0, top))
    walls = [[floor[at], floor[at + 1], roof[at + 1], roof[at]] for at in range(4)]
    return shapely.MultiPolygon([shapely.Polygon(face) for face in (floor, roof, *walls)])


def test_a_solid_gives_the_height_that_its_column_lacks(tmp_path):
    layer(solid(15), height_m=[0]).to_file(tmp_path / "b.gpkg")
    assert result_of(footprint=tmp_path / "b.gpkg").frequency == area(15)


@pytest.mark.parametrize("kind", ["POLYGON Z ({})", "POLYHEDRALSURFACE Z (({0}), ({0}))"])
def test_a_shape_whose_z_is_all_zero_has_no_height(tmp_path, kind):
    ring = "(-100 40 0, -99.999 40 0, -99.999 40.001 0, -100 40 0)"
    (tmp_path / "b.csv").write_text(f'name,wkt\nHall,"{kind.format(ring)}"\n')
    with pytest.raises(geocrash.InputError, match="no one column of heights"):
        result_of(footprint=tmp_path / "b.csv")


def test_the_python_function_takes_a_default_height():
    halls = layer(*HALLS, height_m=[20, -1])
    with pytest.warns(geocrash.GeocrashWarning, match="row 1"):
        assert geocrash.effective_area(halls, STEEP, default_height="12 m").sum() == area(20, 12)


def test_a_buildings_floors_are_not_the_limits_of_an_airspace():
    hall = layer(HALLS[0], height_m=[20], min_height=[3], floor=["2"], sources=[json.dumps([{"top": 1}])])
    assert result_of(footprint=hall).warnings == []


def test_advice_on_a_missing_unit_does_not_choose_the_unit(table):
    with pytest.raises(geocrash.InputError, match="measured in to the header, as in height_ft or height_m"):
        result_of(table=table("height", "65"))


@pytest.mark.parametrize(
    ("column", "cell", "count", "warning"),
    [
        ("Qty", "3", 3, None),
        ("count", "0", 0, "is 0, so nothing is counted"),
        ("No. of units", "3", 1, "name it 'count'"),
    ],
)
def test_a_count_is_not_lost_in_silence(table, column, cell, count, warning):
    result = result_of(table=table(f"height_m,{column}", "20,1", f"7,{cell}"))
    assert result.frequency == area(20, *[7] * count)
    assert [warning in each for each in result.warnings] == [True] * bool(warning)
