"""Seeded random routes, tracks and campuses, all synthetic. Each function takes a numpy Generator."""

import numpy as np
import pandas
import pyproj
import shapely
from scenes import layer, plane
from shapely import affinity

TRUE_SHAPES = {
    "disk": {"range": "4 km"},
    "band": {"glide_ratio": 3, "altitude": "1200 m MSL"},
    "uniform": {"range": "5 km", "min_range": "500 m", "share": 0.7},
    "exponential": {},
    "empirical": {"distances": ["0 m", "0 m", "300 m", "1100 m", "2500 m", "6 km"]},
    "glide": {"glide_ratios": [0, 0.4, 1.1, 2.3, 4], "altitude": "1200 m MSL"},
}


def true_shape(name):
    return {"name": name, **TRUE_SHAPES[name]}


def bent_path(random, legs=6, within=1500, sharpest=3.0, closed=False):
    """Legs from 200 m to 10 km, with turns of up to `sharpest` radians. One bend lies near the site."""
    headings = random.uniform(0, 2 * np.pi) + np.cumsum(random.uniform(-sharpest, sharpest, legs))
    steps = 200 * 50 ** random.random((legs, 1)) * np.column_stack([np.cos(headings), np.sin(headings)])
    points = np.cumsum(np.concatenate([[[0, 0]], steps]), axis=0)
    points += random.uniform(-within, within, 2) - points[legs // 2]
    return np.concatenate([points, points[:1]]) if closed else points


def blob(random, radius=6000, within=1500):
    """A star-shaped area around the site."""
    angles = (np.arange(9) + random.uniform(-0.3, 0.3, 9)) * 2 * np.pi / 9
    corners = radius * random.uniform(0.6, 1, (9, 1)) * np.column_stack([np.cos(angles), np.sin(angles)])
    return shapely.Polygon(corners + random.uniform(-within, within, 2))


def flown(paths, aircraft="dot", altitudes=None, step=None):
    """A table of tracks at 80 m/s, with a position at each corner and, given a `step`, between them."""
    frames = []
    for number, corners in enumerate(paths):
        line = shapely.LineString(corners)
        points = shapely.get_coordinates(line.segmentize(step) if step else line)
        distance = np.append(0, np.cumsum(np.hypot(*np.diff(points, axis=0).T)))
        lon, lat = pyproj.Proj(plane())(*points.T, inverse=True)
        low, high = (1200, 1200) if altitudes is None else altitudes[number]
        time = pandas.Timestamp("2025-01-01", tz="UTC") + pandas.to_timedelta(600 * number + distance / 80, unit="s")
        columns = {
            "time": time,
            "lat": lat,
            "lon": lon,
            "altitude_m": np.interp(distance, distance[[0, -1]], [low, high]),
        }
        frames.append(pandas.DataFrame(columns | {"flight": f"F{number}", "aircraft": aircraft}))
    return pandas.concat(frames, ignore_index=True)


def building(random, x=0.0, y=0.0):
    """A box, an L or a box around a courtyard."""
    length, width = random.uniform(20, 160, 2)
    cuts = [
        shapely.Polygon(),
        shapely.box(0, 0, length, width),
        shapely.box(-length / 4, -width / 4, length / 4, width / 4),
    ]
    shape = shapely.box(-length / 2, -width / 2, length / 2, width / 2) - cuts[random.integers(3)]
    return affinity.translate(affinity.rotate(shape, random.uniform(0, 360), origin=(0, 0)), x, y)


def campus(random, count=4, within=300):
    """Structures for a site file. They may overlap and shield each other."""
    return {
        f"hall {number}": {
            "footprint": layer(building(random, *random.uniform(-within, within, 2))),
            "height": f"{random.uniform(3, 40):.1f} m",
        }
        for number in range(count)
    }
