"""The interactive map: one page that asks nothing of the network.

It holds several views, of which the reader sees one: the total, a main source, or another case.
"""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import folium
import numpy as np

from geocrash._assess.assessment import Assessment
from geocrash._outputs.maps import styles
from geocrash._outputs.maps.drawn import drawn_layers, main_sources
from geocrash._outputs.maps.labels import LABEL_ORDER, Label, labels
from geocrash._outputs.maps.layer_data import geography_data, layer_data, most_features, nearest_features
from geocrash._outputs.maps.layers import MapLayer, contour_layer
from geocrash._outputs.maps.page import base_maps, new_page, page_html
from geocrash._outputs.maps.panel_data import panel_data, small_group
from geocrash._outputs.maps.placing import Placing, placing
from geocrash._outputs.maps.raster_data import grid_data, picture_data, surface_data
from geocrash._outputs.text import one_line
from geocrash._outputs.wording import frequency_text, verdict_word
from geocrash._studies.surface import MOST_CASES, FrequencySurface, case_overviews, quick_overview

_MOST_BYTES = 5_500_000  # of data; Leaflet and the scripts add 0.2 MB
_DETAILS = (1.0, 0.25, 0.06, 0.015)


@dataclass(frozen=True)
class _Case:
    assessment: Assessment
    surface: FrequencySurface
    layers: list[MapLayer]

    @cached_property
    def labelled(self) -> list[tuple[MapLayer, list[Label]]]:
        """All but the contours, which each view has its own of."""
        fixed = [layer for layer in self.layers if layer.kind != "contours"]
        return list(zip(fixed, labels(fixed, self.surface.grid.edge), strict=True))


def build_map(assessment: Assessment, surface: FrequencySurface) -> folium.Map:
    pairs = [(assessment, surface), *case_overviews(assessment, surface)]
    cases, where = [_Case(*pair, drawn_layers(*pair)) for pair in pairs], placing(surface)
    for detail in _DETAILS:
        data = _data(cases, where, detail)
        if len(json.dumps(data, separators=(",", ":"))) <= _MOST_BYTES:
            break
    title, scripts = one_line(f"{assessment.site}: aircraft impact"), ("surface.js", "panel.js", "labels.js", "map.js")
    return new_page(title, where.frame.lat, where.frame.lon, scripts, data)


def map_html(assessment: Assessment) -> str:
    return page_html(build_map(assessment, quick_overview(assessment)))


def drawing_notes(surface: FrequencySurface, layers: Sequence[MapLayer]) -> list[str]:
    """What a reader must know of the picture itself."""
    notes, tracks = list(surface.warnings), [layer for layer in layers if layer.kind == "tracks"]
    if tracks and any(each.flights and each.flights.summary for each in surface.assessment.sources):
        notes.append("The tracks that are drawn are a sample. All are counted.")
    elif any(layer.thinned_from for layer in tracks):
        shown = sum(len(layer.features) for layer in tracks)
        whole = sum(layer.thinned_from or len(layer.features) for layer in tracks)
        notes.append(
            f"Tracks are thinned: {shown:,} of {whole:,} are drawn, with the nearest of each class. All are counted."
        )
    return notes


def _page_notes(case: _Case, main: _Case, where: Placing, detail: float) -> Iterator[str]:
    yield from drawing_notes(case.surface, case.layers)
    for layer in case.layers:
        if len(layer.features) > (most := most_features(detail)):
            yield f"{styles.title(layer)}: only the nearest {most:,} of {len(layer.features):,} features are drawn."
    if detail < 1:
        yield "Outlines and pictures are simplified, to keep the page small."
    if len(main.assessment.other_cases) > MOST_CASES:
        yield f"Only the first {MOST_CASES} of the shown cases have a surface here."
    if not where.is_true:
        yield "Web maps end short of the poles, so this one is a plan about the site, with no base maps."


class _Pool:
    """What several views share stands in the page once."""

    def __init__(self) -> None:
        self.items: list[Any] = []
        self._numbers: dict[str, int] = {}

    def add(self, item: Any) -> int:
        number = self._numbers.setdefault(json.dumps(item), len(self.items))
        if number == len(self.items):
            self.items.append(item)
        return number


def _data(cases: Sequence[_Case], where: Placing, detail: float) -> dict[str, Any]:
    main, pool, views = cases[0], _Pool(), []
    setting = main.surface.setting
    warnings = [*main.surface.backdrop.notes.warnings, *setting.notes.warnings]
    for case in cases:
        own = placing(case.surface)
        shared = {
            "layers": [pool.add(layer_data(*pair, case.layers, case.surface, own, detail)) for pair in case.labelled],
            "grid": pool.add(grid_data(case.surface, own)),
            "panel": pool.add(
                panel_data(case.assessment, list(_page_notes(case, main, own, detail)), warnings, detail)
            ),
        }
        for about, names in _views(case, main):
            part = case.surface.only(names)
            lines = contour_layer(part)
            contours = pool.add(layer_data(lines, labels([lines], part.grid.edge)[0], case.layers, part, own, detail))
            view = about | shared | {"surface": pool.add(surface_data(part)), "contours": contours}
            views.append(view | {"structures": pool.add(_structure_data(case, names, detail))})
    edges = {"Region": main.surface.grid.edge, "Site": main.assessment.facility.plan_edge}
    return {
        "pool": pool.items,
        "views": views,
        "extents": {name: where.latlons([[-edge, -edge], [edge, edge]]) for name, edge in edges.items()},
        "geography": geography_data(setting.geography, where, detail) if where.is_true and setting.geography else None,
        "pictures": [picture_data(each, where, detail) for each in setting.pictures],
        "baseMaps": base_maps() if where.is_true else [],
        "opacity": styles.SURFACE_OPACITY,
        "labelOrder": LABEL_ORDER,
        "menuOrder": styles.MENU_ORDER,
        "isTrue": where.is_true,
    }


def _views(case: _Case, main: _Case) -> Iterator[tuple[dict[str, Any], list[str]]]:
    """What each view is called, and the sources whose surface it shows."""
    found = case.assessment
    every = [each.name for each in found.sources]
    if case is not main:
        own = "" if found.has_threshold_of(main.assessment) else " its own threshold"
        yield (
            {
                "group": "Cases",
                "title": f"{one_line(found.case)}: {frequency_text(found.frequency)}, {verdict_word(found)}{own}",
            },
            every,
        )
        return
    yield {"group": "", "title": "The total"}, every
    if len(every) > 1:
        for each in main_sources(found):
            yield {"group": "Sources", "title": one_line(each.name), "sources": [each.name]}, [each.name]
        small, row = small_group(found)
        if small:
            yield {"group": "Sources", "title": row["title"], "sources": small}, small


def _structure_data(case: _Case, names: Sequence[str], detail: float) -> dict[str, Any]:
    """The colour and the frequency of each structure that is drawn, by its number."""
    found = case.assessment
    own = (each.by_structure for each in found.sources if each.name in names)
    frequencies = sum(own, np.zeros(len(found.facility.structures)))
    colours, key = styles.structure_colours(frequencies)
    layer = next(each for each in case.layers if each.kind == "structures")
    numbers = (each.values["number"] for each in nearest_features(layer, detail))
    return {
        "each": {number: (colours[number], frequency_text(frequencies[number])) for number in numbers},
        "key": [(frequency_text(value), colour) for value, colour in key],
    }
