"""How layers look and what they are called, the same on screen and on paper."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from geocrash._arrays import Floats
from geocrash._outputs.maps.layers import MapFeature, MapLayer
from geocrash._outputs.text import one_line
from geocrash._outputs.wording import KIND_WORDS, class_text
from geocrash._studies.surface import FrequencySurface

INK = "#1c2430"
SURFACE_OPACITY = 0.8
# Dark, to stand apart from the surface. A label or a dash always goes with a colour.
KIND_COLOURS = {
    "airport": INK,
    "airway": "#6a2c91",
    "military_route": "#1f6b2f",
    "area": "#b0185c",
    "tracks": "#0072b2",
    "regional": "#6b7480",
}
_CONTEXT = ("#39434f", "#44597a", "#2b2b2b", "#5a1f1f")
_CLASSES = ("#0072b2", "#882255", "#117733", "#332288", "#009eb3", "#aa4499", "#555555", "#000000")
_DASHES = ((), (7, 4), (10, 3, 2, 3), (2, 3))
_TITLES = {
    "contours": "Contours",
    "range_rings": "Range rings",
    "shapes": "Named shapes",
    "within_range": "Within crash range",
    "approaches": "Closest approaches",
    "crash_sites": "Crash sites on record",
    "runways": "Runways",
    "airfields": "Other airfields",
    "structures": "Structures",
    "site": "Site",
}
MENU_ORDER = (
    *("site", "structures", "sources", "runways", "airfields", "within_range", "tracks", "approaches", "crash_sites"),
    *("shapes", "context", "range_rings", "contours"),
)
_COLOURS = 600


class Style(NamedTuple):
    colour: str
    weight: float = 1.2
    dash: tuple[int, ...] = ()
    fill: float = 0.0
    opacity: float = 1.0
    radius: float = 4.0  # of a point
    centre: float = 0.0  # the weight of a band's centre line
    is_hollow: bool = False  # its points
    is_stippled: bool = False  # dots in place of a tint, which would change the surface's colours


GEOGRAPHY = {
    "water": Style("#2b7f96", 0, fill=0.6, is_stippled=True),
    "coasts": Style("#2b7f96", 1.0),
    "rivers": Style("#2b8fae", 2.0, opacity=0.85),
    "states": Style("#7a6a58", 1.3, (9, 3, 2, 3)),
    "countries": Style("#6b5a48", 2.2, (9, 3, 2, 3)),
}
GEOGRAPHY_TITLES = {"water": "Sea or lake", "rivers": "River", "states": "State border", "countries": "National border"}
GEOGRAPHY_CREDIT = "Coasts, rivers and borders: GSHHG. Towns: GeoNames (CC BY 4.0)."


class ColourScale(NamedTuple):
    """Colours spread evenly over the logarithms from `low` to `high`. Lower values are left blank."""

    low: int
    high: int
    colours: list[str]


def colour_scale(surface: FrequencySurface) -> ColourScale | None:
    """Blues below the threshold and browns above, each darkening upward: a pair that colour blindness keeps apart.

    None for a flat surface.
    """
    from branca.colormap import linear

    peak, least = float(surface.total.max()), float(surface.total.min())
    if peak <= least * (1 + 1e-9):
        return None
    high, threshold = math.ceil(math.log10(peak)), math.log10(surface.assessment.threshold)
    low = max(high - 6, math.floor(math.log10(least))) if least else high - 6
    split, ramps = min(max(threshold, low), high), vars(linear)

    def colour(power: float) -> str:
        if power < split:
            return str(ramps["Blues_09"].rgb_hex_str(0.04 + 0.48 * (power - low) / (split - low)))
        return str(ramps["YlOrBr_09"].rgb_hex_str(0.14 + 0.58 * (power - split) / (high - split)))

    return ColourScale(low, high, [colour(low + (high - low) * (step + 0.5) / _COLOURS) for step in range(_COLOURS)])


def structure_colours(frequencies: Floats) -> tuple[list[str], list[tuple[float, str]]]:
    """Each structure's colour, and a key of frequencies. The scale is logarithmic if they differ tenfold or more."""
    from branca.colormap import linear

    high = float(frequencies.max())
    low = max(float(frequencies.min()), high / 1e4)
    spaced: Any = np.geomspace if high >= 10 * low > 0 else np.linspace
    steps = spaced(low, high, 5) if high > low * 1.005 else np.array([high])
    shares = np.linspace(0.1, 0.9, 5) if len(steps) > 1 else np.array([0.55 if high else 0.1])
    at = np.log if spaced is np.geomspace else np.asarray

    def colour(value: float) -> str:
        return str(vars(linear)["RdPu_09"].rgb_hex_str(float(np.interp(at(max(value, low)), at(steps), shares))))

    return list(map(colour, frequencies.tolist())), [(value, colour(value)) for value in steps.tolist()]


def title(layer: MapLayer) -> str:
    if layer.kind == "tracks":
        synthetic = any(each.values["synthetic"] for each in layer.features)
        return one_line(f"{'Synthetic tracks' if synthetic else 'Tracks'}: {class_text(layer.name)}")
    return _TITLES.get(layer.kind) or one_line(f"Source: {layer.name}" if layer.kind == "sources" else layer.name)


def key_title(layer: MapLayer) -> str:
    """In a legend, where sources stand by their kind."""
    return KIND_WORDS[layer.source_kind] if layer.kind == "sources" else title(layer)


def _source_style(layer: MapLayer, feature: MapFeature | None) -> Style:
    colour, shown = KIND_COLOURS[layer.source_kind], feature or layer.features[0]
    is_faint = feature is not None and feature.is_faint
    if layer.source_kind == "airport":
        return Style(colour, 3.4, radius=3.0)
    if not shown.geometry.area:
        return Style(colour, 1.0, opacity=0.55) if is_faint else Style(colour, 2.2)
    if shown.centre is not None:
        return (
            Style(colour, 0, fill=0.03, opacity=0.45, centre=0.8)
            if is_faint
            else Style(colour, 0.6, fill=0.11, centre=2.0)
        )
    return Style(colour, 1.0, fill=0.03, opacity=0.55) if is_faint else Style(colour, 2.0, fill=0.07)


def style(layer: MapLayer, layers: Sequence[MapLayer], feature: MapFeature | None = None) -> Style:
    if layer.kind == "sources":
        return _source_style(layer, feature)
    names = [each.name for each in layers if each.kind == layer.kind]
    number = names.index(layer.name) if layer.name in names else 0
    values = {} if feature is None else feature.values
    of_class = _CLASSES[number % len(_CLASSES)]
    return {
        "context": Style(_CONTEXT[number % len(_CONTEXT)], 1.2, _DASHES[number % len(_DASHES)], radius=3.5),
        "contours": Style("#8a3200", 1.8) if values.get("is_threshold") else Style("#4a4038", 0.6, opacity=0.6),
        "range_rings": Style("#39434f", 0.8, (2, 4), opacity=0.7),
        "shapes": Style(INK, 1.2, (5, 3)),
        "within_range": Style("#0b5cad", 1.0, (3, 3), fill=0.25),
        "tracks": Style(of_class, 0.8, opacity=0.4),
        "approaches": Style(of_class, 0.6, radius=2.5),
        "crash_sites": Style("#000000"),
        "runways": Style(INK, 3.4, radius=3.0),
        "airfields": Style("#39434f", radius=3.0, is_hollow=True),
        "structures": Style(INK, 1.2, (4, 3) if values.get("is_laid_out") else (), fill=0.9),
        "site": Style(INK, 1.5, radius=3) if values.get("name") == "Worst point" else Style("#c4001a", 1.5, radius=6),
    }[layer.kind]
