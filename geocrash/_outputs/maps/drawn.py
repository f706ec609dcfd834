"""The layers as a map draws them: each route apart, small sources set back, and every structure in view."""

import math
from collections.abc import Iterator
from dataclasses import replace

import shapely

from geocrash._assess.assessment import Assessment, SourceResult
from geocrash._outputs.maps.layers import MapFeature, MapLayer, gather
from geocrash._outputs.wording import outcome_text
from geocrash._studies.surface import FrequencySurface

MOST_TRACKS = 280
_SMALL, _FAINT = 0.01, 0.001  # shares of the total
_MOST_MAIN, _FEWEST_FOLDED, _MOST_ROUTES = 6, 2, 200


def main_sources(assessment: Assessment) -> list[SourceResult]:
    """The largest few that give 1% of the total or more. One small source alone is not worth folding away."""
    ranked = assessment.by_share
    main = [each for each in ranked[:_MOST_MAIN] if each.frequency >= _SMALL * assessment.frequency]
    return ranked if len(ranked) - len(main) < _FEWEST_FOLDED else main


def drawn_layers(assessment: Assessment, surface: FrequencySurface) -> list[MapLayer]:
    """Bottom first. The surface's own assessment has what lies in view, and the other has the site's figures."""
    in_view = {each.name: each for each in (*assessment.every_source, *surface.assessment.sources)}
    small = {each.name for each in assessment.sources} - {each.name for each in main_sources(assessment)}
    layers = []
    for layer in gather(assessment, surface, MOST_TRACKS):
        if layer.kind == "sources":
            features = list(_source_features(in_view[layer.name], assessment.frequency, layer.features[0]))
            layers.append(replace(layer, features=features, is_small=layer.name in small))
        elif layer.kind == "site":
            structures = MapLayer("structures", list(_structures(assessment)))
            layers += [MapLayer("airfields", list(_airfields(assessment))), structures, layer]
        elif layer.kind not in ("structures", "centre_lines"):
            layers.append(layer)
    return [layer for layer in layers if layer.features]


def _source_features(result: SourceResult, total: float, whole: MapFeature) -> Iterator[MapFeature]:
    """An airport of the data is drawn by its runways, in a layer of their own."""
    if result.kind == "regional" or (result.kind == "airport" and any(each.term.feature for each in result.terms)):
        return
    routes: dict[str, list[tuple[shapely.Geometry, shapely.Geometry | None]]] = {}
    for name, band, line in result.source.bands() if result.source.traffic.keeps_to_routes else ():
        routes.setdefault(name, []).append((band, line))
    is_faint = result.model.hazard == "aircraft" and result.frequency < _FAINT * total
    if not 0 < len(routes) <= _MOST_ROUTES:
        yield whole._replace(is_faint=is_faint)
        return
    for name, parts in routes.items():
        own = math.fsum(each.frequency for each in result.terms if each.term.feature in ("", name))
        lines = shapely.get_parts([line for _, line in parts if line] or None)
        lines = lines[shapely.length(lines) > 0]
        title = name if name and (result.source.covers or len(routes) > 1) else result.name
        yield MapFeature(
            shapely.union_all([band for band, _ in parts]),
            whole.values | {"name": title},
            shapely.multilinestrings(lines) if len(lines) else None,
            is_faint or (result.model.hazard == "aircraft" and own < _FAINT * total),
        )


def _structures(assessment: Assessment) -> Iterator[MapFeature]:
    facility = assessment.facility
    for number, each in enumerate(facility.structures):
        values = {"name": each.name, "number": number, "is_laid_out": each.footprint is None}
        values |= {"count": each.count if each.count != 1 else None}
        sizes = {"length_m": each.length, "width_m": each.width, "height_m": each.height}
        yield MapFeature(each.footprint or facility.laid_out[number], values | sizes)


def _airfields(assessment: Assessment) -> Iterator[MapFeature]:
    """Those nearby that no source covers."""
    for each in assessment.screening:
        if each.has_no_source and (near := each.feature).kind in ("airport", "heliport"):
            values = {"name": f"{near.id} {near.name}", "identifier": near.id, "kind": near.kind}
            values |= {"distance_m": near.clearance_m, "outcome": outcome_text(each)}  # type: ignore[dict-item]
            yield MapFeature(shapely.transform(near.geometry, assessment.scene.frame.to_local), values)
