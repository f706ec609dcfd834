"""The surface and the pictures, as the map's script reads them."""

import base64
import io
from typing import Any

import numpy as np
import shapely

from geocrash._arrays import Floats
from geocrash._outputs.maps import styles
from geocrash._outputs.maps.placing import Placing
from geocrash._outputs.measures import number_text
from geocrash._pictures import Picture, warped
from geocrash._studies.surface import FrequencySurface
from geocrash._units import base_size

_MESH = 32
_CODES_A_DECADE, _ZERO = 1000, 0xFFFF
_LEAP, _RUN, _BLOCK = -128, -127, 32


def grid_data(surface: FrequencySurface, where: Placing) -> dict[str, Any]:
    """With a mesh that takes a position on the web map to one among the cells."""
    grid, unit = surface.grid, surface.assessment.scene.display_unit
    small = "m" if unit == "km" else "ft"
    square = (-grid.edge, -grid.edge, grid.edge, grid.edge)
    corners, shares = where.around(square), np.stack(np.meshgrid(*[np.linspace(0, 1, _MESH + 1)] * 2), axis=-1)
    mesh = grid.in_cells(where.on_plane(corners, shares.reshape(-1, 2))) - 0.5
    return {
        "bounds": corners,
        "rim": where.latlons(shapely.get_coordinates(shapely.segmentize(shapely.box(*square), grid.edge / 16))),
        "mesh": {"steps": _MESH, "columns": mesh[:, 0].round(3).tolist(), "rows": mesh[:, 1].round(3).tolist()},
        "side": grid.side,
        "cell": f"{number_text(grid.cell)} m",
        "unit": {
            "name": unit,
            "cell": grid.cell / base_size(unit),
            "small": small,
            "smallInOne": base_size(unit) / base_size(small),
        },
    }


def surface_data(surface: FrequencySurface) -> dict[str, Any]:
    scale = styles.colour_scale(surface)
    return _coded(surface.total) | {
        "scale": scale and scale._asdict(),
        "threshold": surface.assessment.threshold,
        "synthetic": surface.assessment.is_synthetic,
    }


def _coded(values: Floats) -> dict[str, Any]:
    """Each cell's code counts down from the peak in steps of 0.23%, and the last code is zero.

    A cell takes one byte, its code less that of the cell before. A larger leap takes a mark and two more bytes, and
    a block of equal cells takes one mark.
    """
    peak = float(values.max())
    with np.errstate(divide="ignore"):
        codes = np.minimum(np.rint(-_CODES_A_DECADE * np.log10(values.ravel() / (peak or 1))), _ZERO).astype(int)
    steps = np.diff(codes, prepend=0)
    marks = np.where(np.abs(steps) > 126, _LEAP, steps)
    whole = len(marks) // _BLOCK * _BLOCK
    is_kept, runs = np.ones(len(marks), bool), np.flatnonzero(~marks[:whole].reshape(-1, _BLOCK).any(axis=1))
    is_kept[:whole].reshape(-1, _BLOCK)[runs, 1:] = False
    leaps = codes[marks == _LEAP].astype("<u2")
    marks[runs * _BLOCK] = _RUN
    return {
        "peak": peak,
        "steps": base64.b64encode(marks[is_kept].astype(np.int8).tobytes()).decode(),
        "leaps": base64.b64encode(leaps.tobytes()).decode(),
        "codesADecade": _CODES_A_DECADE,
        "run": _BLOCK,
    }


def picture_data(picture: Picture, where: Placing, detail: float) -> dict[str, Any]:
    """`detail` is 1, or less where the page must be lighter."""
    corners, stream = where.around(picture.bounds), io.BytesIO()
    width, height = (max(round(side * detail**0.25), 1) for side in picture.image.size)
    image = warped(picture.image, (width, height), lambda at: picture.pixels_at(where.on_plane(corners, at)), "white")
    image.save(stream, "JPEG", quality=75)
    address = f"data:image/jpeg;base64,{base64.b64encode(stream.getvalue()).decode()}"
    return {"title": picture.title, "bounds": corners, "address": address}
