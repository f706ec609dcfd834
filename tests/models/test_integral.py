"""The one integral against closed forms, independent methods, and its own symmetries."""

import numpy as np
import pytest
import shapely
from helpers import close
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import integrate
from shapely import affinity

from geocrash._models import integral, laws
from geocrash._problem.bands import outline_of_tracks
from geocrash._problem.edges import edges_between, edges_of
from geocrash._projection import Frame

ORIGIN = np.zeros((1, 2))
SAMPLE = (0.0, 0.0, 300.0, 800.0, 800.0, 1500.0, 2600.0)
LAWS = [
    laws.Disk(2000),
    laws.Band(2000),
    laws.Exponential(1 / 400),
    laws.Uniform(300, 2500, 0.6),
    laws.Empirical(SAMPLE),
]
each_law = pytest.mark.parametrize("law", LAWS, ids=lambda law: type(law).__name__)
# Concave, holed and in two parts.
IRREGULAR = shapely.MultiPolygon(
    [
        shapely.Polygon(
            [(-1500, -900), (1200, -1400), (300, -100), (1900, 1100), (-700, 1600)],
            [[(-600, -200), (-100, 100), (-500, 700)]],
        ),
        shapely.box(2100, -500, 2600, 200),
    ]
)
PROBES = np.array([(0, -500), (-400, 200), (1000, -200), (2300, 0), (-2200, 900)], dtype=float)


def reach(polygon, law, point=(0, 0)):
    return integral.reach(polygon, law, np.array([point], dtype=float))[0]


def strip(near, far):
    return shapely.box(near, -1e7, far, 1e7)


@pytest.mark.parametrize("x", [-0.999, -0.5, -1e-7, 0, 1e-7, 0.1, 0.5, 0.9, 0.999])
def test_disk_gives_ragans_equation_8(x):
    expected = (np.arccos(x) - x * np.sqrt(1 - x * x)) / np.pi
    assert reach(strip(x * 5000, 1e6), laws.Disk(5000)) == close(expected, 1e-6)


@pytest.mark.parametrize("distance", [0, 1e-3, 10, 1000, 8000, 40_000, 200_000])
@pytest.mark.parametrize("width", [50, 40_000])
def test_exponential_gives_bsc_equation_4_far_into_its_tail(distance, width):
    decay = 1e-3
    expected = np.exp(-decay * distance) * (1 - np.exp(-decay * width)) / 2
    assert reach(strip(distance, distance + width), laws.Exponential(decay)) == close(expected, 1e-6)


@pytest.mark.parametrize("distance", [0, 1e-3, 700, 30_000])
def test_exponential_on_a_line_gives_solomons_density(distance):
    edges = edges_of(shapely.LineString([(distance, -1e6), (distance, 1e6)]))
    assert integral.line_density(edges, laws.Exponential(1e-3), ORIGIN)[0] == close(
        5e-4 * np.exp(-distance / 1000), 1e-6
    )


@pytest.mark.parametrize("near", [-20, 0, 3000, 9950])
def test_band_gives_kimuras_equation_4(near):
    assert reach(strip(near, near + 50), laws.Band(10_000)) / 50 == close(1 / (2 * 10_000), 1e-6)


def test_uniform_gives_damons_formula_outside_a_circle():
    outside = shapely.box(-1e5, -1e5, 1e5, 1e5) - Frame(0, 0).circle(5600)
    assert reach(outside, laws.Uniform(840, 50_000, 1 / 6)) == close((50 - 5.6) / (50 - 0.84) / 6, 1e-6)


def test_empirical_gives_bsc_equation_11_on_three_quadrants():
    outside = shapely.box(-1e5, -1e5, 1e5, 1e5) - shapely.box(-1e5, -1e5, 0, 0) - Frame(0, 0).circle(1000)
    assert reach(outside, laws.Empirical(SAMPLE)) == close(0.75 * 2 / 7, 1e-6)


@each_law
@pytest.mark.parametrize(("point", "share"), [((0, 5e5), 1 / 2), ((0, 0), 1 / 4), ((5e5, 5e5), 1)])
def test_edges_and_corners(law, point, share):
    square = shapely.box(0, 0, 1e6, 1e6)
    assert reach(square, law, point) == close(share, 1e-9)
    turned = affinity.rotate(shapely.GeometryCollection([square, shapely.Point(point)]), 37, origin=(0, 0)).geoms
    assert reach(turned[0], law, turned[1].coords[0]) == close(share, 1e-9)


def test_disk_matches_a_shapely_overlay():
    circles = shapely.buffer(shapely.points(PROBES), 2000, quad_segs=2048)
    expected = shapely.area(shapely.intersection(circles, IRREGULAR)) / shapely.area(circles)
    assert integral.reach(IRREGULAR, laws.Disk(2000), PROBES) == close(expected, 1e-6)


def simulated_distances(law, random, size):
    """Drawn from each law's physical story, not from its S(r)."""
    if isinstance(law, laws.Disk):
        return law.radius * np.sqrt(random.random(size))
    if isinstance(law, laws.Band):  # A sphere's shadow is even across any one axis.
        direction = random.normal(size=(size, 3))
        return law.radius * np.hypot(*direction[:, :2].T) / np.linalg.norm(direction, axis=1)
    if isinstance(law, laws.Exponential):  # A normal of exponential variance is Laplace's along any one axis.
        return np.sqrt(2 * random.exponential(size=size)) / law.decay * random.rayleigh(size=size)
    if isinstance(law, laws.Uniform):
        return random.uniform(law.shortest, law.longest, size) * (random.random(size) < law.share)
    return random.choice(law.distances, size)


@each_law
def test_irregular_shapes_match_a_simulation(law):
    random, size = np.random.default_rng(1), 400_000
    r, angle = simulated_distances(law, random, size), random.uniform(0, 2 * np.pi, size)
    for point, found in zip(PROBES, integral.reach(IRREGULAR, law, PROBES), strict=True):
        expected = shapely.contains_xy(IRREGULAR, point[0] + r * np.cos(angle), point[1] + r * np.sin(angle)).mean()
        assert found == close(expected, 4 * np.sqrt((1 - expected) / expected / size))  # Four standard errors.


@each_law
def test_each_laws_edge_integral_matches_quadrature_of_its_survival(law):
    for h, t0, t1 in [(5, 0, 3000), (700, 100, 900), (1400, 0, 5000)]:
        kinks = [np.sqrt(r * r - h * h) for r in (*SAMPLE, 2000, 2500) if r > h]
        expected, _ = integrate.quad(
            lambda t, h=h: law.survival(np.hypot(h, t)) * h / (h * h + t * t),
            t0,
            t1,
            points=[t for t in kinks if t0 < t < t1],
            limit=200,
        )
        assert law.swept(*np.array([[h], [t0], [t1]], dtype=float))[0] == close(expected, 1e-7)


def lattice(half, step):
    axis = np.arange(-half + step / 2, half, step)
    return np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2)


@each_law
def test_crashes_are_conserved(law):
    landed = integral.reach(IRREGULAR, law, lattice(7000, 50)).sum() * 50**2
    assert landed == close(IRREGULAR.area, 2e-3)  # The lattice's own error at the edges.


@pytest.mark.parametrize("law", [laws.Disk(2000), laws.Exponential(1 / 400)])
def test_crashes_along_a_line_are_conserved(law):
    line = shapely.LineString([(-900, -300), (100, 420), (800, -650)])
    assert integral.line_density(edges_of(line), law, lattice(7000, 50)).sum() * 50**2 == close(line.length, 1e-3)


@each_law
def test_strips_equal_their_rectangles_at_any_scale(law):
    start, end = np.array([(-900.0, -300), (100, 420)]), np.array([(100.0, 420), (800, -650)])
    rectangles = shapely.buffer(shapely.linestrings(np.stack([start, end], axis=1)), 250, cap_style="flat")
    points = np.concatenate([PROBES, start + 0.01])
    expected = sum(integral.reach(each, law, points) for each in rectangles)
    for size in (1, 3):
        strips = outline_of_tracks(size * start, size * end, np.arange(2), size * 500, np.ones(2))
        edges, scale = edges_between(strips.start, strips.end), np.full(len(strips.leg), float(size))
        assert integral.outline_reach(edges, law, size * points, scale) == close(expected, 1e-6)


def test_each_observation_alone_equals_a_sample_of_one():
    weights = np.arange(1.0, 6)
    expected = [integral.reach(IRREGULAR, laws.Empirical((distance,)), PROBES) @ weights for distance in SAMPLE]
    assert integral.reach_by_distance(IRREGULAR, laws.Empirical(SAMPLE), PROBES, weights) == close(expected, 1e-9)


coordinates = st.integers(-3000, 3000).map(float)
points = st.tuples(coordinates, coordinates)


@st.composite
def stars(draw):
    radii = np.array(draw(st.lists(st.integers(200, 3000), min_size=3, max_size=12)), dtype=float)
    angles = np.linspace(0, 2 * np.pi, len(radii), endpoint=False)
    return shapely.Polygon(np.column_stack([radii * np.cos(angles), radii * np.sin(angles)]))


def same_reach(first, second):
    # Reach is a difference of terms near 1, so rounding leaves about 1e-16 even where it is zero.
    return first + 1e-7 == close(second + 1e-7, 1e-6)


@given(stars(), points, st.sampled_from(LAWS), coordinates)
def test_splitting_a_polygon_changes_nothing(polygon, point, law, cut):
    halves = [polygon & shapely.box(-1e4, -1e4, cut, 1e4), polygon & shapely.box(cut, -1e4, 1e4, 1e4)]
    assume(all(half.is_empty or half.geom_type.endswith("Polygon") for half in halves))
    assert same_reach(sum(reach(half, law, point) for half in halves if not half.is_empty), reach(polygon, law, point))


@given(stars(), points, st.sampled_from(LAWS), st.floats(0, 360), points)
def test_turning_and_moving_the_scene_changes_nothing(polygon, point, law, angle, shift):
    scene = shapely.GeometryCollection([polygon, shapely.Point(point)])
    moved, spot = affinity.translate(affinity.rotate(scene, angle, origin=(0, 0)), *shift).geoms
    assert same_reach(reach(moved, law, spot.coords[0]), reach(polygon, law, point))


@given(stars(), points, st.sampled_from(LAWS))
def test_a_polygon_and_its_surroundings_share_a_reach_of_one(polygon, point, law):
    """`reach` clips rounding errors to 0 and 1, so its bounds alone could not fail; this sum can."""
    inside, outside = reach(polygon, law, point), reach(shapely.box(-1e6, -1e6, 1e6, 1e6) - polygon, law, point)
    assert 0 <= inside <= 1
    assert inside + outside == close(1, 1e-7)


@given(st.integers(0, 10**6), st.sampled_from([1.0, 300.0, 40_000.0]))
def test_runs_of_level_edges_give_what_each_edge_does(seed, size):
    """`reach_by_distance` takes every edge by itself."""
    random = np.random.default_rng(seed)
    turn = np.sort(random.uniform(0, 2 * np.pi, 300))
    ring = size * (2 + np.sin(5 * turn) + random.uniform(0, 0.05, 300))[:, None] * np.c_[np.cos(turn), np.sin(turn)]
    polygon = shapely.Polygon(ring).buffer(0).difference(shapely.box(*size * np.array([-0.4, -0.3, 0.2, 0.5])))
    law = laws.Empirical(tuple(np.sort([0, *size * random.exponential(2, 8)]).tolist()))
    points = np.concatenate([size * random.uniform(-5, 5, (6, 2)), ring[:1], [[0, 0.5 * size], [size, 0.5 * size]]])
    one_by_one = [integral.reach_by_distance(polygon, law, each[None], np.ones(1)).mean() for each in points]
    assert 1 + integral.reach(polygon, law, points) == close(1 + np.array(one_by_one), 1e-9)
