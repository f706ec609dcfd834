"""General aviation anywhere on the land of a fit to the crash record."""

import math
from collections.abc import Iterator
from typing import ClassVar

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocrash._arrays import Floats
from geocrash._errors import InputError
from geocrash._keys.record import FitSpec, FitValue
from geocrash._models import laws
from geocrash._models.fields import Field, Scatter
from geocrash._models.record_fields import BegunOutside, NearRunways, SmoothBackground, runways_about, scatter_counts
from geocrash._models.record_overlap import airports_left_out
from geocrash._models.terms import Density, Factor, FieldDisplay, ManyDensities, Model, Term
from geocrash._notes import NO_EFFECT, TOO_HIGH
from geocrash._problem.accidents import CLASSES
from geocrash._problem.aviation import Airport
from geocrash._problem.record import FARTHEST_FROM_LAND, RecordFacts, RecordFit, RecordPart
from geocrash._problem.sources import Source
from geocrash._projection import ORIGIN

_OFF_LAND = 15_000.0  # metres; nearer than this, a site may well be on a shore that the fit knows only roughly
_RUNWAYS_SHOWN = 15_000.0  # metres beyond the site
_BORROWED = "The background there is that of the nearest land, and airports abroad are missing."
_NEAR = FieldDisplay("f", "Σ over runways of the runway's weight × the fitted shape about it", "/mi2")
_SMOOTH = FieldDisplay("b", "the smoothed record of accidents away from runways, whose sum over the land is 1", "/mi2")


class CrashRecord(Model):
    name: ClassVar = "crash_record"
    summary: ClassVar = (
        "The density of general aviation's crashes is fitted to past accidents. It has one part about every runway "
        "and a smooth background."
    )
    equation: ClassVar = "fit to the crash record: runways, and a smooth background"
    traffic: ClassVar = ("crash_record",)

    fit: FitValue = FitSpec()

    @property
    def takes_exclude(self) -> bool:
        return True

    def check_traffic(self, traffic: str) -> None:
        if traffic not in self.traffic:
            raise InputError(
                f"the model '{self.name}' needs no traffic, and cannot use '{traffic}'",
                f"Remove '{traffic}' and its place from the source, or choose another model.",
            )

    def search_radius(self, source: Source) -> float:
        """For `exclude`. The fit itself is read whole."""
        return max(_law(source, name).range for name in CLASSES)

    def density(self, source: Source) -> Density:
        fit, frame = source.named(RecordFit, "model", "fit"), source.scene.frame
        self._check_land(source, fit)
        self._note_fit(source, fit)
        left_out, closed = airports_left_out(source, fit), _closed_ground(source)
        radius = source.facility.outer_radius + _RUNWAYS_SHOWN
        runways = runways_about(fit, frame, radius, left_out)
        near = NearRunways(fit, frame, left_out, runways)
        terms = [
            *_terms(source, fit.facts, fit.facts.near_runways, near, _NEAR, "near runways", closed),
            *_terms(
                source, fit.facts, fit.facts.background, SmoothBackground(fit, frame), _SMOOTH, "background", closed
            ),
        ]
        return Density(terms, geometry=runways or None)

    def densities_at(self, source: Source, lonlat: Floats) -> ManyDensities | None:
        """None beside other sources or with `exclude`, since what is left out then depends on where the site stands."""
        if source.exclude is not None or source.beside:
            return None
        fit = source.named(RecordFit, "model", "fit")
        self._note_fit(source, fit)
        facts, distances = fit.facts, fit.distance_from_land(lonlat)
        is_covered = distances <= FARTHEST_FROM_LAND
        if (distances[is_covered] > _OFF_LAND).any():
            source.warn(f"some candidates lie off the fitted land. {_BORROWED}")
        by_class: dict[str, Floats] = {}
        for part, at in ((facts.near_runways, fit.near_runways_at), (facts.background, fit.background_at)):
            values = np.full(len(lonlat), np.nan)
            values[is_covered] = facts.crashes_per_year * source.traffic.growth * part.share * at(lonlat[is_covered])
            for name, share in part.classes.items():
                by_class[name] = by_class.get(name, 0) + share * values
        return ManyDensities(by_class, dict.fromkeys(np.flatnonzero(~is_covered).tolist(), self._outside))

    def has_past_crashes_at(self, source: Source, airport: Airport) -> bool:
        return bool(source.named(RecordFit, "model", "fit").matches(airport))

    @property
    def _outside(self) -> str:
        land = "the contiguous United States" if self.fit.folder is None else f"the land of the fit '{self.fit.folder}'"
        return f"the site lies well outside {land}, where the crash record says nothing"

    def _check_land(self, source: Source, fit: RecordFit) -> None:
        frame = source.scene.frame
        (distance,) = fit.distance_from_land(frame.to_lonlat(ORIGIN))
        if distance > FARTHEST_FROM_LAND:
            remedy = "Check the location and its signs. Elsewhere, run 'geocrash fit' on that land's accidents"
            raise InputError(self._outside, f"{remedy}, and name its folder as the model's 'fit'.")
        if distance > _OFF_LAND:
            source.warn(f"the site lies off the fitted land, as far as its airports show it. {_BORROWED}")
        elif 0 < source.valid_radius_m < math.inf:
            steps = np.linspace(-1, 1, 21) * source.valid_radius_m / math.sqrt(2)
            square = np.stack(np.meshgrid(steps, steps), axis=-1)
            if fit.distance_from_land(frame.to_lonlat(square)).max() > FARTHEST_FROM_LAND:
                source.warn(f"part of the surface lies well outside the fitted land. {_BORROWED}", NO_EFFECT)

    def _note_fit(self, source: Source, fit: RecordFit) -> None:
        if self.fit.folder is None:
            source.default("fit", f"the NTSB's accidents of {fit.facts.years}", "geocrash's own fit")
        for caution in fit.facts.cautions:
            source.warn(caution[:1].lower() + caution[1:])


def _terms(
    source: Source,
    facts: RecordFacts,
    part: RecordPart,
    whole: Field,
    shown: FieldDisplay,
    label: str,
    closed: BaseGeometry | None,
) -> Iterator[Term]:
    """One part of the fit, for each class."""
    factors = [Factor("N", "crashes a year on the fitted land", facts.crashes_per_year, "/yr")]
    if source.traffic.growth != 1:
        factors.append(Factor("g", "growth", source.traffic.growth))
    factors.append(Factor("s", "share of those crashes that is in this part", part.share))
    counts = scatter_counts(facts, part, source.key())
    if closed is not None:
        shown = shown._replace(meaning=f"{shown.meaning}, less the crashes that begin over 'exclude'")
    for name, share in part.classes.items():
        field = whole if closed is None else BegunOutside(whole, Scatter((closed,), _law(source, name)))
        yield Term(name, (*factors, Factor("c", "share of the part in the class", share)), field, shown, label, counts)


def _law(source: Source, aircraft: str) -> laws.Exponential:
    """How far into closed ground a crash can reach. Helicopters have no published decay, and take a piston's."""
    return laws.Exponential(
        source.fleet.value(aircraft if source.fleet.has(aircraft, "decay") else CLASSES[0], "decay")
    )


def _closed_ground(source: Source) -> BaseGeometry | None:
    """What `exclude` closes. General aviation flies low, so a shape with a raised floor closes nothing."""
    if (place := source.exclude) is None:
        return None
    rows = [row for row, levels in enumerate(place.levels) if not levels.has_floor]
    if len(rows) < len(place.levels):
        source.warn(
            "general aviation can fly beneath a raised floor, so a shape that has one is not excluded.", TOO_HIGH
        )
    if not rows:
        return None
    if any(place.levels[row].has_ceiling for row in rows):
        source.warn(
            "'exclude' removes this traffic at every height, though some may pass above the excluded shape. "
            "Make any such flights a source of their own."
        )
    closed = place.united(rows)
    if shapely.intersects_xy(closed, 0, 0):
        source.warn("'exclude' covers the site, so only crashes that begin outside it count. Violations do not.")
    return closed
