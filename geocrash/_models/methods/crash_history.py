"""Crash density from past crashes: BSC 3.2.14, and Lin's section 2.2."""

from typing import ClassVar

import numpy as np
import shapely

from geocrash._arrays import Floats
from geocrash._errors import InputError
from geocrash._keys.values import Length, Positive
from geocrash._models.fields import Formula
from geocrash._models.initiation import Initiation
from geocrash._models.terms import Density, Factor, FieldDisplay, Model
from geocrash._models.traffic.crashes import Crashes, counted_crashes
from geocrash._models.traffic.kinds import per_area
from geocrash._notes import IN_PROPORTION, too_low
from geocrash._problem.sources import Source
from geocrash._projection import ORIGIN


class AverageDensity(Model):
    """Crashes / (years × area), taken as the same everywhere."""

    name: ClassVar = "average_density"
    summary: ClassVar = "One crash density is taken to hold everywhere in the area."
    equation: ClassVar = "average crash density (Lin Eq. 4, BSC 3.2.14)"
    traffic: ClassVar = ("crashes", "crash_density")

    def search_radius(self, source: Source) -> float:
        return 0.0

    def density(self, source: Source) -> Density:
        source.expect_site_inside()
        source.warn("an average density can be too low near busy routes (Lin 2.2.2).", too_low())
        return Density([each.term() for each in per_area(source)])


class BayesianGrid(Model):
    """A gamma prior in each cell, updated with the cell's Poisson count.

    The prior's mean is the average density μ, and it weighs as much as `prior_weight` crashes (a). With n crashes in t
    years on an area s of the cell, the posterior mean is (a + n) / (a / μ + t s). One cell is centred on the location.
    """

    name: ClassVar = "bayesian_grid"
    summary: ClassVar = (
        "Past crashes are counted in the cells of a grid, and each cell's density is drawn toward the mean of the area."
    )
    equation: ClassVar = "location-dependent crash density (Lin 2.2.1)"
    traffic: ClassVar = ("crashes",)

    cell: Length
    prior_weight: Positive

    def density(self, source: Source) -> Density:
        traffic = source.traffic_as(Crashes)
        crashes, sites, area = traffic.crashes, traffic.sites(source), source.area
        if crashes.area is not None:
            raise InputError("the grid measures its own areas", "Remove crashes.area.")
        source.expect_site_inside()
        source.warn(
            "crash sites are too few to support a density that depends on location, and the prior and the cell size "
            "are subjective choices that can decide the result (Lin 2.2.1).",
            IN_PROPORTION,
        )
        count, counted = counted_crashes(source, len(sites))
        average = count.value / area.area  # crashes per unit area, over the whole record
        crash_cells = self._cells(sites)
        shapely.prepare(area.geometry)

        def evidence(cells: Floats) -> tuple[Floats, Floats]:
            boxes = shapely.box(*((cells - 0.5) * self.cell).T, *((cells + 0.5) * self.cell).T)
            covered = np.where(shapely.contains(area.geometry, boxes), self.cell**2, 0.0)
            cut = (covered == 0) & shapely.intersects(area.geometry, boxes)
            covered[cut] = shapely.area(shapely.intersection(boxes[cut], area.geometry))
            return (cells[:, None] == crash_cells).all(axis=2).sum(axis=1), covered

        def posterior(points: Floats) -> Floats:
            cells, which = np.unique(self._cells(points), axis=0, return_inverse=True)
            found, covered = evidence(cells)
            return np.asarray((self.prior_weight + found) / (self.prior_weight / average + covered))[which.ravel()]

        (found,), (covered,) = evidence(ORIGIN)
        given = (
            Factor("a", "weight of the prior, in crashes", self.prior_weight),
            Factor("n", "crashes in the site's cell", float(found)),
            Factor("μt", "crashes per unit area over the whole record", average, "/mi2"),
            Factor("s", "area of the site's cell on record", float(covered), "mi2"),
        )
        shown = FieldDisplay("D", "posterior crashes per unit area", "/mi2", "({a} + {n}) / ({a} / {μt} + {s})", given)
        counts = (counted._replace(events=self.prior_weight + float(found), is_posterior=True),)
        own_cell = shapely.box(*[sign * self.cell / 2 for sign in (-1, -1, 1, 1)])
        field = Formula(posterior, seams=own_cell.boundary, narrowest=self.cell)
        return Density([Initiation(crashes.aircraft, traffic.over_record(), counts).term(field, shown)])

    def _cells(self, points: Floats) -> Floats:
        return np.asarray(np.floor(points / self.cell + 0.5))
