"""A restricted cylinder as the closed forms see it: a radius about the site."""

from geocrash._errors import InputError
from geocrash._keys.values import Length
from geocrash._models.terms import Model
from geocrash._problem.places import Place
from geocrash._problem.sources import Source
from geocrash._projection import LOCATION


class CylinderModel(Model):
    radius: Length | None = None
    round_radius: Length | None = None

    def radius_of(self, source: Source, key: str) -> float:
        """As stated, or else measured from the source's `area` or `exclude`, as the distance to its nearest edge.

        It is zero if the traffic is known to pass over or under the excluded shape at the site.
        """
        radius = self.radius or self._measured(source, key)
        if self.round_radius is None or radius == 0:
            return radius
        return max(round(radius / self.round_radius), 1) * self.round_radius

    def _measured(self, source: Source, key: str) -> float:
        if key == "exclude" and source.is_exclude_lifted:
            return 0.0
        if not source.has(key):
            raise InputError(
                f"the model '{self.name}' needs a radius", f"Add '{key}' to the source, or 'radius' to the model."
            )
        place = source.named(Place, key)
        if not place.geometry.contains(LOCATION):
            raise InputError(
                f"the model '{self.name}' needs the site inside its '{key}'",
                "Check the place, or use a true-shape model, which takes any shape anywhere.",
            )
        shape = place.geometry
        if key == "exclude" and source.has("area"):
            shape = source.exclusion.removed(source.routes[0].rows, None)
            if not shape.contains(LOCATION):
                return 0.0
        radius = float(shape.boundary.distance(LOCATION))
        if place.radius is not None and shape is place.geometry and shape.centroid.distance(LOCATION) < 0.01:
            radius = place.radius
        else:
            source.warn(
                f"'{self.name}' takes '{key}' for a circle of {source.scene.length_text(radius)} about the site."
            )
        return radius
