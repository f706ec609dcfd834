"""The target as a whole: where its structures stand, and how large they are to each class of aircraft."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocrash._arrays import Flags, Floats
from geocrash._notes import Notes
from geocrash._problem.aircraft import Fleet
from geocrash._problem.effective_area import DoeArea, doe_area, grounds_of, swept_areas
from geocrash._problem.ground import Airframe, Ground
from geocrash._problem.scene import Scene
from geocrash._problem.structures import Structure
from geocrash._projection import LOCATION


@dataclass(frozen=True)
class Facility:
    scene: Scene
    fleet: Fleet
    structures: tuple[Structure, ...]
    _areas: dict[str, Floats] = field(default_factory=dict)

    def silenced(self) -> "Facility":
        """The same facility, but what it notes is thrown away."""
        scene = replace(self.scene, notes=Notes())
        return Facility(scene, Fleet(self.fleet.own, scene.notes), self.structures)

    @property
    def may_shield(self) -> bool:
        return self.scene.is_swept and self.scene.takes_shielding and len(self.footprints) > 1

    def airframe(self, aircraft: str) -> Airframe:
        return Airframe(*(self.fleet.value(aircraft, key) for key in Airframe._fields))

    def areas(self, aircraft: str) -> Floats:
        """Each structure's effective area, times its count and its share of time in use."""
        if aircraft not in self._areas:
            airframe = self.airframe(aircraft)
            if self.scene.is_swept:
                groups = (self.structures,) if self.scene.takes_shielding else tuple(zip(self.structures))
                single = self.scene.remember(
                    ("swept", groups, airframe),
                    lambda _: np.concatenate([swept_areas(each, airframe) for each in groups]),
                )
            else:
                single = np.array([sum(doe_area(structure, airframe)) for structure in self.structures])
            self._areas[aircraft] = single * [structure.count * structure.in_use for structure in self.structures]
        return self._areas[aircraft]

    def itemised(self, aircraft: str) -> list[tuple[Structure, DoeArea, float]]:
        """Each structure, with the parts of DOE's area for one of it, and its effective area as counted."""
        pairs = zip(self.structures, self.areas(aircraft).tolist(), strict=True)
        return [(each, doe_area(each, self.airframe(aircraft)), area) for each, area in pairs]

    def grounds(self, aircraft: str) -> dict[int, Ground]:
        """Where an impact hits each structure that has a footprint. DOE's areas give no credit for shielding."""
        return grounds_of(self.structures, self.airframe(aircraft), shielded=self.may_shield)

    def area(self, aircraft: str) -> float:
        return float(self.areas(aircraft).sum())

    @cached_property
    def laid_out(self) -> dict[int, BaseGeometry]:
        """For a picture alone: each structure that has no footprint as a box to scale, in rows about the location.

        Beside footprints, the rows lie to the south of them.
        """
        own = {number: each for number, each in enumerate(self.structures) if each.footprint is None}
        if not own:
            return {}
        ordered = dict(sorted(own.items(), key=lambda item: -item[1].width))
        pitch = 1.25 * max(each.length for each in own.values())
        gap = 0.2 * pitch  # between rows, for the labels
        across = max(round(math.sqrt(sum(each.width + gap for each in own.values()) * 1.3 / pitch)), 1)
        corners, top, sized = [], 0.0, list(ordered.values())
        for row in (sized[first : first + across] for first in range(0, len(sized), across)):
            corners += [
                (pitch * at - each.length / 2, top - each.width, pitch * at + each.length / 2, top)
                for at, each in enumerate(row)
            ]
            top -= row[0].width + gap
        boxes = np.array(corners)
        east, south = boxes[:, 0].min() + boxes[:, 2].max(), boxes[:, 1].min()
        shift = [-east / 2, shapely.total_bounds(self.footprints)[1] - gap if self.footprints else -south / 2]
        return dict(zip(ordered, shapely.box(*(boxes + np.tile(shift, 2)).T), strict=True))

    @cached_property
    def plan_edge(self) -> float:
        """How far from the location a picture of the structures must reach."""
        boxes = np.abs(shapely.get_coordinates([*self.footprints, *self.laid_out.values()]))
        return max(1.2 * float(boxes.max()), 40.0)

    @cached_property
    def is_placed(self) -> Flags:
        return np.array([structure.footprint is not None for structure in self.structures])

    @cached_property
    def footprints(self) -> list[BaseGeometry]:
        return [structure.footprint for structure in self.structures if structure.footprint is not None]

    @cached_property
    def positions(self) -> Floats:
        """The centre of each structure that has a footprint."""
        return np.array([shape.centroid.coords[0] for shape in self.footprints]).reshape(-1, 2)

    @cached_property
    def radius(self) -> float:
        """Of the circle about the location that holds the extent and every footprint."""
        return float(np.hypot(*shapely.get_coordinates(self.footprints).T).max(initial=self.scene.extent))

    def radius_with(self, number: int) -> float:
        """Of the circle about the location that holds the extent and this one structure."""
        corners = shapely.get_coordinates(self.structures[number].footprint)
        return float(np.hypot(*corners.T).max(initial=self.scene.extent))

    @cached_property
    def outer_radius(self) -> float:
        """No impact beyond this distance from the location can hit a structure, whatever the class of aircraft."""
        if not self.footprints:
            return self.radius
        # Only the classes in use should have their defaults listed.
        airframes = map(replace(self, fleet=Fleet(self.fleet.own, Notes())).airframe, self.fleet.names)
        tallest = max(each.height for each in self.structures if each.footprint is not None)
        return self.radius + max(airframe.farthest_hit(tallest) for airframe in airframes)

    def clearance(self, geometries: object) -> Floats:
        """The distance from the nearest part of the site to each geometry."""
        distances = [shapely.distance(shape, geometries) for shape in self.footprints]
        if not self.is_placed.all():
            distances.append(shapely.distance(LOCATION, geometries) - self.scene.extent)
        return np.asarray(np.maximum(np.min(distances, axis=0), 0))
