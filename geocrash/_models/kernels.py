"""Where one crash lands, as a density at each distance, for sums over the cells of a summary.

A track's width is applied here too. A second scatter under the law `Band` spreads a straight track's crashes evenly
across exactly that width, and needs no heading.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geocrash._arrays import Floats
from geocrash._models.laws import Band, Law

_OFFSETS, _ANGLES = 32, 24


@dataclass(frozen=True, eq=False)
class RingKernel:
    """The mean density in each ring between these edges, which rise from zero. It is exact for any law's steps."""

    edges: Floats
    width: float | None

    @cached_property
    def _rays(self) -> tuple[Floats, Floats, Floats, Floats]:
        """From each offset across the width, rays meet each edge. For each: where they enter and leave, and a weight.

        A crash that starts inside an edge ends outside it if it passes where it leaves. One that starts outside ends
        inside if it stops between the two. The last array is the share that starts outside.
        """
        assert self.width is not None
        turn = (np.arange(_OFFSETS) + 0.5) * math.pi / 2 / _OFFSETS
        offset, share = (self.width / 2 * np.sin(turn))[:, None], (np.sin(turn) / np.sin(turn).sum())[:, None]
        radius, steps = self.edges[:, None, None], (np.arange(_ANGLES) + 0.5) / _ANGLES
        is_outside = offset > radius
        widest = np.arcsin(np.minimum(radius / offset, 1))
        # From outside, the angles crowd toward the tangent, where the chord changes fastest.
        angle = np.where(is_outside, widest * np.sin(steps * math.pi / 2), math.pi * steps)
        weight = np.where(is_outside, widest / 2 * np.cos(steps * math.pi / 2), 1.0) * share / _ANGLES
        middle, half = offset * np.cos(angle), np.sqrt(np.maximum(radius**2 - (offset * np.sin(angle)) ** 2, 0))
        enters = np.where(is_outside, middle - half, np.inf)
        flat = (each.reshape(len(self.edges), -1) for each in (enters, middle + half, weight))
        return *flat, (is_outside * share).sum(axis=(1, 2))  # type: ignore[return-value]

    def _beyond(self, law: Law, scale: float) -> Floats:
        """The share of crashes that land beyond each edge."""
        if self.width is None:
            return law.survival(self.edges / scale)
        enters, leaves, weight, starts_outside = self._rays
        moves, passes = float(law.survival(np.zeros(1))[0]), law.survival(leaves / scale)
        near = np.flatnonzero(starts_outside)
        passes[near] -= np.where(
            np.isfinite(enters[near]), law.survival(np.nan_to_num(enters[near], posinf=0) / scale), 0
        )
        stays = (1 - moves) * Band(self.width / 2).survival(self.edges)
        return np.asarray((passes * weight).sum(axis=1) + moves * starts_outside + stays)

    def densities(self, law: Law, scale: float) -> Floats:
        beyond = self._beyond(law, scale)
        beyond[0] = 1.0
        return np.asarray(-np.diff(beyond) / (math.pi * np.diff(self.edges**2)))
