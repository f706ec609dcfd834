"""A fit to a record of crashes: weighted runways, and a smooth background on a grid."""

import hashlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, NamedTuple

import numpy as np
import pyproj
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Field

from geocrash._arrays import Floats, Indices
from geocrash._problem.aviation import Airport
from geocrash._problem.runway_set import RunwaySet, geocentric
from geocrash._problem.runway_shape import RunwayShape

FIT_FORMAT = 1
FACTS_FILE, ARRAYS_FILE = "fit.json", "fit.npz"
DEGREE_STEP, LOG_STEP = 1e-5, 0.005  # to which positions and the background's logarithm are stored
FARTHEST_FROM_LAND = 45_000.0  # metres; geocrash's own choice, which allows for how roughly the land is known
_NEGLIGIBLE = 1e-4  # of the mean density over the land; a runway that adds less at a point is passed over
_SAME_NAME, _SAME_PLACE = 5000.0, 400.0  # metres between two copies of an airport, with a shared identifier or none
_TOKEN_COUNT = 100  # movements a year; scaling an estimate from fewer would multiply the count's own error

_Positive = Annotated[float, Field(gt=0)]
_Share = Annotated[float, Field(ge=0, le=1)]


class _Stored(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, defer_build=True)


class LandGrid(_Stored):
    """Square cells on Lambert's equal-area plane about a point. Rows run north, and columns east."""

    lat: Annotated[float, Field(ge=-90, le=90)]
    lon: Annotated[float, Field(ge=-180, le=180)]
    west_m: float
    south_m: float
    cell_m: _Positive
    rows: Annotated[int, Field(ge=2)]
    columns: Annotated[int, Field(ge=2)]

    @cached_property
    def plane(self) -> pyproj.Proj:
        return pyproj.Proj(proj="laea", lat_0=self.lat, lon_0=self.lon, ellps="WGS84")

    def places(self, lonlat: Floats) -> Floats:
        """Each point's row and column, which are whole at a cell's centre. Those off the grid are on its rim."""
        x, y = self.plane(*(lonlat.T.tolist() if len(lonlat) < 2 else lonlat.T))
        places = (np.column_stack([y, x]) - (self.south_m, self.west_m)) / self.cell_m - 0.5
        return np.asarray(np.clip(np.nan_to_num(places), 0, (self.rows - 1, self.columns - 1)))

    def cells(self, lonlat: Floats) -> tuple[Indices, Indices]:
        row, column = np.rint(self.places(lonlat)).astype(np.intp).T
        return row, column

    def lonlat(self, places: Floats) -> Floats:
        y, x = ((places + 0.5) * self.cell_m + (self.south_m, self.west_m)).T
        return np.column_stack(self.plane(x, y, inverse=True))

    def interpolated(self, values: Floats, lonlat: Floats) -> Floats:
        places = self.places(lonlat)
        corner = np.minimum(places.astype(np.intp), (self.rows - 2, self.columns - 2))
        (row, column), (up, right) = corner.T, (places - corner).T
        low, high = (values[each, column] * (1 - right) + values[each, column + 1] * right for each in (row, row + 1))
        return np.asarray(low * (1 - up) + high * up)


class RecordPart(_Stored):
    """The crashes near runways, or the background."""

    share: _Share  # of all crashes
    classes: dict[str, _Share]
    scatter: _Positive  # the true density over the fitted one, at one place, has this standard deviation


class MethodSkill(_Stored):
    method: str
    skill: float


class Fifth(_Stored):
    fifth: int  # 1 is where the density is lowest
    observed: int
    predicted: float
    observed_over_predicted: float


class LaterTest(_Stored):
    """A fit to the years up to `until`, scored on those after."""

    until: int
    last_year: int
    crashes_scored: int
    skill: float
    skill_standard_error: float
    observed_over_predicted: float  # of all the later crashes, near runways too
    methods: list[MethodSkill]
    fifths: list[Fifth]


class RecordFacts(_Stored):
    """All of a fit but its arrays."""

    format: int = FIT_FORMAT
    first_year: int
    last_year: int
    crashes_fitted: int
    lesser_accidents: int
    land_m2: _Positive
    crashes_per_year: _Positive  # on that land, in the last years
    level_years: _Positive
    level_scatter: _Positive  # the true number a year over that one has this standard deviation
    near_runways: RecordPart
    background: RecordPart
    scales_m: list[tuple[_Positive, _Positive]] = Field(min_length=1)
    scale_shares: list[_Share]
    grid: LandGrid
    test: LaterTest | None = None
    cautions: list[str] = []  # for every result that uses the fit
    inputs: dict[str, str] = {}  # the SHA-256 of each file, by its name
    embedded_airports: str = ""  # their date
    arrays_sha256: str = ""  # ties the stored facts to their arrays; earlier fits have none

    @property
    def shape(self) -> RunwayShape:
        return RunwayShape(tuple(self.scales_m), tuple(self.scale_shares))

    def tied_to(self, arrays: Mapping[str, NDArray[Any]]) -> "RecordFacts":
        """With the hash of these arrays' values, which is the same however their file was packed."""
        values = b"".join(name.encode() + arrays[name].tobytes() for name in sorted(arrays))
        return self.model_copy(update={"arrays_sha256": hashlib.sha256(values).hexdigest()})

    @property
    def years(self) -> str:
        return str(self.last_year) if self.first_year == self.last_year else f"{self.first_year} to {self.last_year}"


@dataclass(frozen=True, eq=False)
class RecordFit:
    facts: RecordFacts
    airport_ids: Sequence[str]  # all of each airport's, with spaces between; the first is its own
    airport_lonlat: Floats
    runways: RunwaySet
    owners: Indices  # each runway's airport
    weights: Floats  # each runway's share of the crashes near runways
    background: Floats  # probability per square metre in each cell; it integrates to 1 over the land
    from_land: Floats  # metres, for each cell
    movements: Floats  # each airport's general aviation a year, as the fit was given it; zero if it had no count

    def near_runways_at(self, lonlat: Floats, without: Sequence[int] = ()) -> Floats:
        """Probability per square metre, less that of some airports."""
        shape, total = self.facts.shape, np.zeros(len(lonlat))
        weights = np.where(np.isin(self.owners, without), 0.0, self.weights)
        for point, strip, *offsets in self.runways.pairs(lonlat, self._reaches):
            np.add.at(total, point, weights[strip] * shape.at_offsets(*offsets))
        return total

    @cached_property
    def _reaches(self) -> Floats:
        """How far each runway adds anything. Most are quiet strips, and stopping early saves much time."""
        shape = self.facts.shape
        distances = np.linspace(0, shape.range, 200)
        # No runway of any length is denser at a distance than one of almost none, along its axis or across it.
        zero, length = np.zeros(len(distances)), np.ones(len(distances))
        beyond, beside = shape.at_offsets(distances, zero, length), shape.at_offsets(zero, distances, length)
        least = _NEGLIGIBLE / self.facts.land_m2 / np.maximum(self.weights, 1e-30)
        return np.asarray(np.interp(-np.log(least), -np.log(np.maximum(beyond, beside) + 1e-300), distances))

    def background_at(self, lonlat: Floats) -> Floats:
        return self.facts.grid.interpolated(self.background, lonlat)

    def distance_from_land(self, lonlat: Floats) -> Floats:
        """To within a cell. It stops growing beyond `FARTHEST_FROM_LAND`, and is that far wherever plainly abroad."""
        return self.from_land[self.facts.grid.cells(lonlat)]

    def matches(self, airport: Airport) -> list[int]:
        """Its numbers here. Identifiers change and are used again, so position counts too."""
        here = geocentric(np.array([airport.lon, airport.lat]))
        numbers = sorted({number for code in (airport.id, *airport.other_ids) for number in self._by_id.get(code, ())})
        named = [number for number in numbers if math.dist(self._points[number], here) <= _SAME_NAME]
        if named or airport.kind == "heliport":  # A heliport may stand on an airport, and is not that airport.
            return named
        nearest = int((self._points @ here - self._half_squares).argmax())
        return [nearest] if math.dist(self._points[nearest], here) <= _SAME_PLACE else []

    def estimate_for(self, airport: Airport) -> "AirportEstimate | None":
        """None if the fit does not know the airport."""
        if not (numbers := self.matches(airport)):
            return None
        share = self.facts.near_runways.share * float(self._by_airport[numbers].sum())
        movements = float(self.movements[numbers].sum())
        return AirportEstimate(self.facts, self.facts.crashes_per_year * share, movements * (movements >= _TOKEN_COUNT))

    @cached_property
    def _by_airport(self) -> Floats:
        return np.asarray(np.bincount(self.owners, self.weights, len(self.airport_ids)))

    @cached_property
    def _points(self) -> Floats:
        return geocentric(self.airport_lonlat)

    @cached_property
    def _half_squares(self) -> Floats:
        return np.asarray((self._points**2).sum(axis=1) / 2)

    @cached_property
    def _by_id(self) -> dict[str, list[int]]:
        by_id: dict[str, list[int]] = {}
        for number, codes in enumerate(self.airport_ids):
            for code in codes.split():
                by_id.setdefault(code, []).append(number)
        return by_id


class AirportEstimate(NamedTuple):
    """What a fit expects of one airport's general aviation."""

    facts: RecordFacts
    crashes: float  # a year, at any distance from its runways
    movements: float  # a year, behind those crashes; zero if the fit had no count to speak of
