"""The map on paper."""

import textwrap
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib import colors
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Patch, PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Bbox
from PIL import Image
from shapely.geometry.base import BaseGeometry

from geocrash._arrays import Floats
from geocrash._assess.assessment import Assessment
from geocrash._outputs.maps import styles
from geocrash._outputs.maps.labels import LABEL_ORDER, Label, contour_line, labels
from geocrash._outputs.maps.layers import MapLayer
from geocrash._outputs.report.charts import picture, short
from geocrash._outputs.report.content import Chart
from geocrash._outputs.wording import frequency_text
from geocrash._pictures import Picture, warped
from geocrash._readers.geography import Geography
from geocrash._studies.surface import FrequencySurface
from geocrash._units import base_size

_POINTS_A_PIXEL = 0.7
_MOST_IN_LEGEND, _MOST_TOWNS, _NEAREST_GEOGRAPHY = 21, 14, 4000.0
_SIDES = ((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, -1), (-1, 1), (1, -1))
_TEXT: dict[str, dict[str, Any]] = {
    "site": {"fontsize": 8.5, "fontweight": "bold"},
    "sources": {"fontsize": 7.5, "fontweight": "bold"},
    "runways": {"fontsize": 7.5, "fontweight": "bold"},
    "towns": {"fontsize": 7.5, "fontstyle": "italic"},
}


def still_map(surface: FrequencySurface, layers: Sequence[MapLayer]) -> Chart:
    """The region, with the surface."""
    shown = [layer for layer in layers if layer.kind not in ("within_range", "structures")]
    edge, name = surface.grid.edge, surface.assessment.scene.display_unit
    unit, geography = base_size(name), surface.setting.geography

    def draw(figure: Figure) -> None:
        axes = _axes(figure, edge, name)
        _paint(figure, axes, surface, unit)
        handles = _setting(axes, geography, edge, unit) if geography and edge > _NEAREST_GEOGRAPHY else {}
        handles = _overlay(axes, shown, edge, unit) | handles
        titles = list(handles)[:_MOST_IN_LEGEND]
        figure.legend(
            [handles[each] for each in titles],
            ["\n".join(textwrap.wrap(short(each, 56), 30)) for each in titles],
            loc="outside lower center",
            ncols=3,
            frameon=False,
        )
        towns = [Label(town.name, "towns", [], (town.x, town.y) * 2) for town in (geography.towns if geography else ())]
        _label(figure, axes, shown, [(each, "#4a4238") for each in towns], edge, unit)

    return picture(draw, 6.5)


def site_plan(assessment: Assessment, surface: FrequencySurface, layers: Sequence[MapLayer]) -> Chart:
    """The structures, coloured by their frequency, over the site's own image."""
    facility, name = assessment.facility, "m" if assessment.scene.display_unit == "km" else "ft"
    edge, unit = facility.plan_edge, base_size(name)
    colours, key = styles.structure_colours(
        sum((each.by_structure for each in assessment.sources), np.zeros(len(facility.structures)))
    )
    structures = [layer for layer in layers if layer.kind == "structures"]

    def draw(figure: Figure) -> None:
        axes = _axes(figure, edge, name)
        if not facility.footprints:
            axes.set(xlabel=name, ylabel=name)
        elif pictures := [each for each in surface.setting.pictures if each.image.mode == "RGB"]:
            axes.imshow(_ground(pictures, edge, 800), extent=(-edge / unit, edge / unit) * 2)
        for each in structures[0].features:
            style, shape = (
                styles.style(structures[0], layers, each),
                shapely.transform(each.geometry, lambda xy: xy / unit),
            )
            _draw(axes, shape, style, colours[each.values["number"]])
        handles = [Patch(color=colour, label=frequency_text(value)) for value, colour in reversed(key)]
        if 0 < facility.scene.extent < 1.4 * edge:
            handles.append(axes.add_patch(Circle((0, 0), facility.scene.extent / unit, fill=False, label="Extent")))
        axes.legend(handles=handles, title="Impacts a year", loc="upper left", bbox_to_anchor=(1.02, 1), frameon=False)
        _label(figure, axes, structures, [], edge, unit)

    return picture(draw, 5.0 if len(facility.structures) > 1 else 2.4)


def _axes(figure: Figure, edge: float, unit: str) -> Axes:
    axes, limits = figure.subplots(), (-edge / base_size(unit), edge / base_size(unit))
    axes.set(xlim=limits, ylim=limits, aspect=1, xlabel=f"{unit} east of the site", ylabel=f"{unit} north of the site")
    axes.spines[:].set_visible(True)
    return axes


def _ground(pictures: Sequence[Picture], edge: float, side: int) -> Floats:
    """The pictures over the whole square, each covering those before it. White is 1."""

    def laid(own: Picture) -> Image.Image:
        return warped(
            own.image.convert("RGBA"), (side, side), lambda at: own.pixels_at((at - 0.5) * [2 * edge, -2 * edge]), 0
        )

    ground = Image.new("RGBA", (side, side), "white")
    for each in pictures:
        ground.alpha_composite(laid(each))
    return np.asarray(np.array(ground.convert("RGB")) / 255, dtype=float)


def _paint(figure: Figure, axes: Axes, surface: FrequencySurface, unit: float) -> None:
    scale, edge, pictures = styles.colour_scale(surface), surface.grid.edge / unit, surface.setting.pictures
    side, opacity = 800, styles.SURFACE_OPACITY
    ground = 0.25 + 0.75 * _ground(pictures, surface.grid.edge, side)
    if scale is None:
        axes.imshow(ground, extent=(-edge, edge, -edge, edge))
        return
    ramp = colors.ListedColormap(colors.to_rgba_array(scale.colours)[:, :3] * opacity + 1 - opacity)
    image = ScalarMappable(colors.Normalize(scale.low, scale.high), ramp.with_extremes(under="white"))
    powers_of_ten = np.log10(np.maximum(surface.total[::-1], 10.0 ** (scale.low - 1))).astype(np.float32)
    smooth = np.asarray(Image.fromarray(powers_of_ten).resize((side, side), Image.Resampling.BILINEAR))
    axes.imshow(image.to_rgba(smooth)[..., :3] * ground, extent=(-edge, edge, -edge, edge))
    label = surface.assessment.marked("Impacts a year if the structures stood there")
    bar, powers = (
        figure.colorbar(image, ax=axes, shrink=0.8, aspect=32, pad=0.02, label=label),
        range(scale.low, scale.high + 1),
    )
    bar.set_ticks(list(powers), labels=[f"1e{power}" for power in powers])
    if scale.low <= (threshold := float(np.log10(surface.assessment.threshold))) <= scale.high:
        bar.ax.axhline(threshold, color="#8a3200", linewidth=2)


def _line_style(style: styles.Style) -> dict[str, Any]:
    dashes = (0, [length / style.weight for length in style.dash]) if style.dash else "-"
    return {"color": style.colour, "linewidth": style.weight * _POINTS_A_PIXEL, "linestyle": dashes}


def _dot_style(style: styles.Style) -> dict[str, Any]:
    rim, inside = (style.colour, "white") if style.is_hollow else ("white", style.colour)
    return {"mfc": inside, "marker": "o", "ms": 1.4 * style.radius, "mec": rim, "mew": 0.7, "ls": ""}


def _stipple(style: styles.Style) -> dict[str, Any]:
    return {"fill": False, "hatch": "..", "edgecolor": style.colour, "alpha": style.fill}


def _draw(axes: Axes, geometry: BaseGeometry, style: styles.Style, fill: str | None = None) -> None:
    parts = shapely.get_parts(shapely.get_parts(geometry))
    parts = parts[~shapely.is_empty(parts)]
    points, lines, areas = (parts[shapely.get_dimensions(parts) == each] for each in range(3))
    rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.orient_polygons(areas))]
    if rings and style.fill:
        path = Path.make_compound_path(*(Path(ring, closed=True) for ring in rings))
        paint = _stipple(style) if style.is_stippled else {"facecolor": fill or style.colour, "alpha": style.fill}
        axes.add_artist(PathPatch(path, linewidth=0, **paint))
    if (paths := [*rings, *map(shapely.get_coordinates, lines)]) and style.weight:
        joined = np.concatenate([np.vstack([path, [np.nan, np.nan]]) for path in paths])
        axes.add_artist(Line2D(*joined.T, **_line_style(style), alpha=style.opacity))
    if len(points):
        axes.add_artist(Line2D(*shapely.get_coordinates(points).T, **_dot_style(style), zorder=3))


def _in_frame(shape: BaseGeometry, edge: float, unit: float) -> BaseGeometry:
    reach = 1.05 * edge
    return shapely.transform(
        shapely.clip_by_rect(shape, -reach, -reach, reach, reach).simplify(edge / 3000), lambda xy: xy / unit
    )


def _handle(style: styles.Style, *, is_point: bool) -> Any:
    if is_point or not style.fill:
        return Line2D([], [], **(_dot_style if is_point else _line_style)(style))
    if style.is_stippled:
        return Patch(linewidth=0.4, **_stipple(style))
    band = Patch(
        facecolor=colors.to_rgba(style.colour, max(style.fill, 0.15)),
        edgecolor=style.colour,
        linewidth=0.0 if style.centre else style.weight / 2,
    )
    return (band, Line2D([], [], color=style.colour, linewidth=1.4)) if style.centre else band


def _setting(axes: Axes, geography: Geography, edge: float, unit: float) -> dict[str, Any]:
    handles = {}
    for name, style in styles.GEOGRAPHY.items():
        if shape := _in_frame(getattr(geography, name), edge, unit):
            _draw(axes, shape, style)
            if name in styles.GEOGRAPHY_TITLES:
                handles[styles.GEOGRAPHY_TITLES[name]] = _handle(style, is_point=False)
    return handles


def _tints(layers: Sequence[MapLayer]) -> dict[tuple[str, float], list[BaseGeometry]]:
    """The sources' areas by their fill. Each fill is laid once, or overlaps would hide the surface."""
    found: dict[tuple[str, float], list[BaseGeometry]] = {}
    for layer in (each for each in layers if each.kind == "sources"):
        for each in layer.features:
            if (own := styles.style(layer, layers, each)).fill:
                found.setdefault((own.colour, own.fill), []).append(each.geometry)
    return found


def _overlay(axes: Axes, layers: Sequence[MapLayer], edge: float, unit: float) -> dict[str, Any]:
    """Gives the legend's entries."""
    handles: dict[str, tuple[int, Any]] = {}
    frame = shapely.box(-edge, -edge, edge, edge)
    for (colour, fill), areas in _tints(layers).items():
        _draw(
            axes,
            shapely.union_all([shapely.make_valid(_in_frame(each, edge, unit)) for each in areas]),
            styles.Style(colour, 0, fill=fill),
        )
    for layer in layers:
        features = [each for each in layer.features if frame.intersects(each.geometry)]
        for each in features:
            own = styles.style(layer, layers, each)
            shape = contour_line(each.geometry, edge) if layer.kind == "contours" else each.geometry
            _draw(axes, _in_frame(shape, edge, unit), own._replace(fill=0) if layer.kind == "sources" else own)
            if each.centre is not None:
                _draw(axes, _in_frame(each.centre, edge, unit), own._replace(weight=own.centre))
            if each.values.get("is_threshold") is True:
                handles["Threshold"] = len(styles.MENU_ORDER), _handle(own, is_point=False)
        if features and layer.kind not in ("contours", "range_rings"):
            is_point = not any(each.geometry.length for each in (features[-1:] if layer.kind == "site" else features))
            entry = styles.MENU_ORDER.index(layer.kind), _handle(styles.style(layer, layers), is_point=is_point)
            handles.setdefault(styles.key_title(layer), entry)
    return {title: handle for title, (_, handle) in sorted(handles.items(), key=lambda item: item[1][0])}


def _boxes(label: Label, size: Floats, to_pixels: Callable[[Any], Floats], outlines: Sequence[Bbox]) -> Iterator[Bbox]:
    """As the interactive map tries them."""
    on = [Bbox(np.array([centre - size / 2, centre + size / 2])) for centre in map(to_pixels, label.places)]
    if label.beside is None:
        yield from on
        return
    own = Bbox(to_pixels(np.reshape(label.beside, (2, 2))))
    yield from (box for box in on if own.contains(*box.min) and own.contains(*box.max))
    for side in _SIDES[: 2 if label.order == "structures" else None]:
        centre = own.get_points().mean(axis=0) + ((size + own.size) / 2 + (6 if label.order == "site" else 4)) * side
        if not (box := Bbox(np.array([centre - size / 2, centre + size / 2]))).count_overlaps(outlines):
            yield box


def _label(
    figure: Figure, axes: Axes, layers: Sequence[MapLayer], more: Sequence[tuple[Label, str]], edge: float, unit: float
) -> None:
    """Each label at the first of its places that is in the frame and free. None covers a runway or the site."""
    figure.draw_without_rendering()
    figure.set_layout_engine(None)

    def to_pixels(points: Any) -> Floats:
        return np.asarray(axes.transData.transform(np.asarray(points) / unit))

    kept = (each.geometry for layer in layers if layer.kind in ("runways", "site") for each in layer.features)
    taken = [Bbox(to_pixels(np.reshape(each.bounds, (2, 2)))).padded(3) for each in kept if not each.area]
    own = [
        (each, styles.style(layer, layers).colour)
        for layer, found in zip(layers, labels(layers, edge), strict=True)
        for each in found
    ]
    structures = (each for layer in layers if layer.kind == "structures" for each in layer.features)
    outlines = [Bbox(to_pixels(np.reshape(each.geometry.bounds, (2, 2)))) for each in structures]
    frame, towns = axes.get_window_extent(), list[Bbox]()
    for label, colour in sorted([*own, *more], key=lambda pair: LABEL_ORDER.index(pair[0].order)):
        dot = (
            Bbox(to_pixels(np.reshape(label.beside, (2, 2)))).padded(2)
            if label.order == "towns" and label.beside
            else None
        )
        if dot is not None and (
            len(towns) >= _MOST_TOWNS or not frame.overlaps(dot) or dot.count_overlaps(taken + towns)
        ):
            continue
        rim = colour if label.order == "sources" else "none"
        backing = {
            "boxstyle": "round,pad=0.15",
            "fc": "white",
            "ec": rim,
            "lw": 0.6,
            "alpha": 1 if label.order == "sources" else 0.7,
        }
        text = axes.text(
            0,
            0,
            label.text,
            color=colour,
            ha="center",
            va="center",
            bbox=backing,
            zorder=4,
            **_TEXT.get(label.order, {"fontsize": 6.5}),
        )
        boxes = _boxes(label, np.add(text.get_window_extent().size, 4), to_pixels, outlines)
        box = next(
            (
                each
                for each in boxes
                if frame.contains(*each.min) and frame.contains(*each.max) and not each.count_overlaps(taken)
            ),
            None,
        )
        if box is None:
            text.remove()
            continue
        text.set_position(tuple(axes.transData.inverted().transform(box.get_points().mean(axis=0))))
        taken.append(box)
        if dot is not None and label.beside:
            axes.add_artist(
                Line2D([label.beside[0] / unit], [label.beside[1] / unit], marker="s", ms=2.5, color=colour, zorder=3)
            )
            taken.append(dot)
            towns.append(box.padded(12))
