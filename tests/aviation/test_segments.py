"""A route is the same whatever the order and the direction of its segments."""

import random
from itertools import pairwise

import pytest
import shapely
from aviation_files import HOME, NMI, airway, at, fixes, geojson, military, nasr, opened
from helpers import close

from geocrash._problem.aviation import Leg, PublishedRoute
from geocrash._problem.published import stretches
from geocrash._readers.aviation.segments import joined

CORNER = (HOME.lon, HOME.lat)


def wandering(chance, count):
    points, heading = [CORNER], chance.uniform(0, 360)
    for _ in range(count):
        points.append(at(heading := heading + chance.uniform(-100, 100), chance.uniform(2e4, 6e4), points[-1]))
    return points


def scrambled(chance, legs):
    return chance.sample([chance.choice([leg, leg.reversed]) for leg in legs], len(legs))


def bands(legs):
    """Each stretch's width and its line, without a direction."""
    found = stretches(PublishedRoute("V1", "airway", "", tuple(legs), ""), HOME, 1e7)
    return sorted(((each.width, shapely.normalize(each.line)) for each in found), key=lambda pair: pair[1].bounds)


def require_same(found, expected):
    assert [width for width, _ in found] == [width for width, _ in expected]
    assert max(one.hausdorff_distance(other) for (_, one), (_, other) in zip(found, expected, strict=True)) < 0.1


@pytest.mark.parametrize("seed", range(20))
def test_order_and_direction_do_not_matter(seed):
    chance = random.Random(seed)
    widths = [(4 * NMI, 4 * NMI), (4 * NMI, 4 * NMI), (NMI, 2 * NMI)]
    legs = [Leg(*ends, *chance.choice(widths)) for ends in pairwise(wandering(chance, 7))]
    require_same(bands(joined(scrambled(chance, legs + legs[:2]))), bands(legs))
    forked = legs + [Leg(legs[3].end, at(bearing, 3e4, legs[3].end), NMI, NMI) for bearing in (10, 100)]
    require_same(bands(joined(scrambled(chance, forked))), bands(joined(forked)))


def test_a_fork_takes_the_straightest_way_on():
    west, east, north = (at(bearing, 3e4) for bearing in (270, 80, 350))
    legs = joined([Leg(*ends, 1.0, 1.0) for ends in [(west, CORNER), (CORNER, north), (CORNER, east)]])
    assert ((west, CORNER), (CORNER, east)) in pairwise(leg[:2] for leg in legs)


def test_ends_that_were_rounded_still_meet():
    one, other = joined([Leg(at(0, 8), at(135, 3e4), 1.0, 1.0), Leg(at(225, 3e4), CORNER, 1.0, 1.0)])
    assert one.end == other.start


def test_a_ring_has_no_seam_at_a_corner():
    corners = [at(bearing, 3e4) for bearing in (0, 120, 240, 0)]
    legs = joined([Leg(*ends, 1.0, 1.0) for ends in pairwise(corners)])
    assert [one.end == other.start for one, other in pairwise(legs)] == [True] * 3
    assert legs[0].start not in corners


@pytest.mark.parametrize("widths", [(1, 4), (4, 1)])
def test_the_wider_leg_goes_round_a_bend(widths):
    ends = (at(225, 5e4), CORNER), (CORNER, at(135, 5e4))
    found = dict(bands([Leg(*own, width * NMI, width * NMI) for own, width in zip(ends, widths, strict=True)]))
    assert (found[8 * NMI].length, found[2 * NMI].length) == (close(5e4 + 4 * NMI, 1e-4), close(5e4 - 4 * NMI, 1e-4))


@pytest.mark.parametrize("names", [{"IDENT": "V999"}, {"IDENT": "999", "MTR_TYPE": 1}])
def test_a_layers_features_are_joined_with_their_sides(tmp_path, names):
    a, b, c, d = at(225, 5e4), CORNER, at(135, 5e4), at(100, 9e4)
    rows = [([c, d], 1, 2), ([b, a], 2, 1), ([b, c], 1, 2)]
    features = [("LineString", line, names | {"WIDTHLEFT": left, "WIDTHRIGHT": right}) for line, left, right in rows]
    route = opened(geojson(tmp_path / "r", *features)).route("VR999" if "MTR_TYPE" in names else "V999", HOME)
    assert route.legs == tuple(Leg(*ends, NMI, 2 * NMI) for ends in pairwise([a, b, c, d]))


@pytest.mark.parametrize("seed", range(3))
def test_nasrs_rows_in_any_order(tmp_path, seed):
    chance = random.Random(seed)
    points = dict(zip("ABCDEFGHIJKL", wandering(chance, 11), strict=True))
    tables = military(list(points.items()), "2 NM EITHER SIDE FROM A\nTO F; 3 NM EITHER\nSIDE FROM F TO L")
    tables |= {"AWY": airway("V1", *points), "FIX": fixes(**points)}  # numbered from 80 to 190
    data = opened(nasr(tmp_path / "a.zip", **{name: chance.sample(rows, len(rows)) for name, rows in tables.items()}))
    for name in ("V1", "VR9"):
        assert [leg[:2] for leg in data.route(name, HOME).legs] == list(pairwise(points.values()))
    assert [leg.left for leg in data.route("VR9", HOME).legs] == [2 * NMI] * 5 + [3 * NMI] * 6
