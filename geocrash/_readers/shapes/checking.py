"""Checks and repairs the features that are to be used, and names every one that is not."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd
import pyproj
import shapely
from shapely.geometry.base import BaseGeometry

from geocrash._altitudes import Altitude
from geocrash._errors import InputError
from geocrash._keys.options import Kind
from geocrash._notes import listed, reworded
from geocrash._readers.shapes import repair
from geocrash._readers.shapes.features import Feature, require_few_vertices
from geocrash._readers.shapes.levels import LEVELS, LimitColumns, WantedLimits
from geocrash._readers.shapes.selection import few_of

_KINDS = {"area": "an area", "line": "a line", "point": "a point", "any": "a shape"}

_MOST_LISTED, _MOST_REASONS = 5, 3


def _listed(features: list[Feature]) -> str:
    return listed([feature.place for feature in features], _MOST_LISTED)


def drawn(feature: Feature) -> Feature:
    """A copy with its shape, so that the dataset stays as it was read."""
    own = replace(feature, remarks=list(feature.remarks))
    try:
        own.shape = own.draw(own) if own.draw else own.shape
    except InputError as error:
        own.fault = error
    return own


def checked(features: Iterable[Feature], kind: Kind, crs: pyproj.CRS, *, by_name: bool) -> list[Feature]:
    found, vertices = [], 0
    for feature in map(drawn, features):
        vertices += int(shapely.get_num_coordinates(feature.shape))
        require_few_vertices(vertices)
        _settle_shape(feature, kind, crs, by_name=by_name)
        found.append(feature)
    return found


def is_usable(feature: Feature) -> bool:
    return feature.is_wanted and not (feature.fault or _is_blank(feature))


def refusal(features: list[Feature], kind: Kind) -> InputError:
    """Why these features cannot be used."""
    if faults := [fault_of(feature) for feature in features if feature.fault]:
        return few_of(faults)
    if omitted := [feature for feature in features if feature.omission]:
        alike = [feature for feature in omitted if feature.omission == omitted[0].omission]
        return InputError(f"left out, {omitted[0].omission}: {_listed(alike)}", f"Give {_KINDS[kind]}.")
    others = [feature for feature in features if not feature.is_wanted]
    cause = f"no feature is {_KINDS[kind]}: {_listed(others)}" if others else f"empty geometry: {_listed(features)}"
    return InputError(cause, f"Give {_KINDS[kind]}.")


def _is_blank(feature: Feature) -> bool:
    return feature.fault is None and (feature.shape is None or feature.shape.is_empty)


def _require_on_earth(shape: BaseGeometry, crs: pyproj.CRS) -> None:
    points = shapely.get_coordinates(shape)
    right_angle = math.pi / 2 / crs.axis_info[0].unit_conversion_factor * (1 + 1e-12)
    astray = ~(np.abs(points) <= ((6 * right_angle, right_angle) if crs.is_geographic else 1e9)).all(axis=1)
    if astray.any():
        raise InputError(
            f"coordinates such as {points[astray][0].tolist()} are not on Earth in {crs.name}",
            'Longitude or easting comes first. If the CRS is another, name it, as in crs = "EPSG:32611".',
        )


def _settle_shape(feature: Feature, kind: Kind, crs: pyproj.CRS, *, by_name: bool) -> None:
    """Give a feature its final shape, or its fault, or mark it as being of another kind."""
    try:
        if by_name and _is_blank(feature) and not feature.omission:
            raise InputError("it has no geometry", "Give it one, or leave it out of 'where'.")
        if feature.fault or _is_blank(feature):
            return
        shape = repair.of_kind(feature, kind) or (repair.outline_as_area(feature) if kind == "area" else None)
        feature.is_wanted = shape is not None
        if shape is not None:
            _require_on_earth(shape, crs)
            feature.shape = repair.valid(shape, feature, geographic=crs.is_geographic)
    except InputError as error:
        feature.fault = error


def fault_of(feature: Feature) -> InputError:
    """Name the feature before whatever place within it the error names."""
    error = feature.fault
    assert error is not None
    remedy = error.args[1]
    return InputError(str(error).removesuffix(f". {remedy}"), remedy, place=feature.place)


def remarks_on(features: list[Feature], kind: Kind) -> list[str]:
    left_out: dict[str, list[Feature]] = {}
    for feature in filter(_is_blank, features):
        left_out.setdefault(feature.omission or "having no geometry", []).append(feature)
    left_out[f"not being {_KINDS[kind]}"] = [feature for feature in features if not feature.is_wanted]
    by_remark: dict[str, list[Feature]] = {}
    for feature in filter(is_usable, features):
        for text in dict.fromkeys(feature.remarks):
            by_remark.setdefault(text, []).append(feature)
    # Each repair has its own position, and a national file's would crowd out the other warnings.
    if later := [text for text in by_remark if text.startswith(repair.NOT_VALID)][_MOST_REASONS:]:
        repaired = [feature for text in later for feature in by_remark.pop(text)]
        by_remark[reworded(later[0], f"{repair.NOT_VALID} either, and was repaired")] = repaired
    return [
        *(f"left out, {reason}: {_listed(concerned)}." for reason, concerned in left_out.items() if concerned),
        *(reworded(text, f"{_listed(concerned)}: {text}.") for text, concerned in by_remark.items()),
    ]


def _levels(columns: LimitColumns, level: str, features: list[Feature], *, is_needed: bool) -> list[Altitude | None]:
    """A file whose limits are all in an unknown form gets a few warnings, not one for each value."""
    levels: list[Altitude | None] = [None] * len(features)
    reasons: list[str] = []
    for row, feature in enumerate(features):
        try:
            levels[row] = columns.level(row, level, feature.remarks.append)
        except InputError as error:
            if len(reasons) < _MOST_REASONS and error.args[0] not in reasons:
                reasons.append(error.args[0])
            reason = error.args[0] if error.args[0] in reasons else "it cannot be read either"
            feature.remarks.append(f"its {level} is taken as unknown, since {reason}")
            if is_needed and not feature.fault:
                feature.fault = InputError(
                    f"what it excludes depends on its {level}, and {error.args[0]}",
                    "Correct the file, or put the place under [shapes] with its true floor and ceiling.",
                )
        else:
            if is_needed and levels[row] is None and columns.has_column(level):
                feature.remarks.append(f"its {level} is blank, so it excludes traffic as if it had none")
    return levels


def _has_no_depth(floor: Altitude, ceiling: Altitude) -> bool:
    comparable = (floor.reference == "AGL") == (ceiling.reference == "AGL")
    return comparable and floor.metres >= ceiling.metres


def with_levels(frame: pd.DataFrame, features: list[Feature], wanted: WantedLimits) -> pd.DataFrame:
    limits, unknown = LimitColumns(frame), list[Altitude | None]([None]) * len(features)
    floors, ceilings = (
        _levels(limits, level, features, is_needed=wanted.are_needed) if level in wanted.levels else unknown
        for level in LEVELS
    )
    flat = [
        (feature, f"its floor ({floor}) is not below its ceiling ({ceiling}), but its shape was kept")
        for feature, floor, ceiling in zip(features, floors, ceilings, strict=True)
        if floor and ceiling and _has_no_depth(floor, ceiling)
    ]
    are_many = len({remark for _, remark in flat}) > _MOST_REASONS
    for feature, remark in flat:
        feature.remarks.append("its floor is not below its ceiling, but its shape was kept" if are_many else remark)
    columns: dict[str, object] = {}
    for name, levels in (("floor", floors), ("ceiling", ceilings)):
        columns[name] = [level and str(level) for level in levels]
        columns[f"{name}_m"] = [level.metres if level else math.nan for level in levels]
        columns[f"{name}_reference"] = [level and level.reference for level in levels]
    return frame.assign(**columns)
