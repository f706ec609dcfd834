"""Pictures of the ground, and how one is redrawn in another projection."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from PIL import Image

from geocrash._arrays import Floats

Box = tuple[float, float, float, float]  # west, south, east and north
_STEPS = 24


class Picture(NamedTuple):
    """On the site's plane, north up. It is white where nothing is known."""

    title: str
    image: Image.Image
    bounds: Box

    def pixels_at(self, points: Floats) -> Floats:
        west, south, east, north = self.bounds
        return np.asarray((points - [west, north]) / [east - west, south - north] * self.image.size)


def warped(
    image: Image.Image, size: tuple[int, int], source_of: Callable[[Floats], Floats], blank: str | float
) -> Image.Image:
    """`source_of` takes shares of the new picture's width and height, from its top left, to pixels of the old."""
    xs, ys = (np.unique(np.linspace(0, side, _STEPS + 1).round().astype(int)) for side in size)
    corners = np.stack(np.meshgrid(xs, ys), axis=-1)
    at = np.nan_to_num(source_of(corners.reshape(-1, 2) / size), posinf=-1, neginf=-1).reshape(corners.shape)
    mesh = [
        (
            (int(xs[x]), int(ys[y]), int(xs[x + 1]), int(ys[y + 1])),
            np.concatenate([at[y, x], at[y + 1, x], at[y + 1, x + 1], at[y, x + 1]]).tolist(),
        )
        for y in range(len(ys) - 1)
        for x in range(len(xs) - 1)
    ]
    return image.transform(size, Image.Transform.MESH, mesh, Image.Resampling.BILINEAR, fillcolor=blank)
