"""What every model gives: crash density as a sum of terms, each a product that a reviewer can follow by hand."""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from shapely.geometry.base import BaseGeometry

from geocrash._arrays import Floats
from geocrash._errors import InputError
from geocrash._keys.values import Section
from geocrash._models.fields import Field
from geocrash._problem.airfields import AirfieldMovements
from geocrash._problem.aviation import Airport
from geocrash._problem.observations import Sample
from geocrash._problem.sources import Source
from geocrash._table import Table

STAND_IN = "stand-in"


class Factor(NamedTuple):
    """`value` is in metres and years. `unit` is the one to show it in, and `power` is 1, or -1 for a divisor."""

    symbol: str
    meaning: str
    value: float
    unit: str = ""
    power: int = 1
    is_us_rate: bool = False  # a crash rate of geocrash's that was measured in the United States


class FieldDisplay(NamedTuple):
    """How to show a field. `formula` names the `given` values in braces, as they are at the site's location."""

    symbol: str
    meaning: str
    unit: str = ""
    formula: str = ""
    given: tuple[Factor, ...] = ()


class EventCount(NamedTuple):
    """A factor rests on this many events. Terms with equal identities share their luck."""

    identity: Hashable
    label: str
    events: float
    is_posterior: bool = False  # `events` is already the shape of a gamma, and takes no further prior
    share: float = 1.0  # of the factor, where the rest is stated and not counted
    power: int = 1  # -1 for a divisor


class Target(NamedTuple):
    """What a formula takes as one target: a footprint, or all the structures that have none."""

    area: float  # effective
    radius: float  # of the circle about the location that holds it and the extent


@dataclass(frozen=True, eq=False)
class Term:
    """density = the product of the factors × the field."""

    aircraft: str
    factors: tuple[Factor, ...]
    field: Field
    display: FieldDisplay
    label: str = ""
    counts: tuple[EventCount, ...] = ()
    sample: Sample | None = None  # if the field is a mean over it
    area: float | None = None  # in place of the structures' effective area
    is_reach: bool = False  # the field is Ragan's A_d/A_c, or its generalisation
    # Where the formula holds the target's own size: the field for one target. `field` takes the site as one.
    sized: Callable[[Target], Field] | None = None
    assumed_height: float | None = None  # of tracks that have no altitude
    feature: str = ""  # the id of the airport or the published route that it comes from
    is_stand_in: bool = False  # its model was made for other aircraft
    # What it is multiplied by when its traffic is, where that is not in proportion.
    with_traffic: Callable[[float], float] | None = None

    @property
    def coefficient(self) -> float:
        return math.prod(math.pow(factor.value, factor.power) for factor in self.factors)


class Part(NamedTuple):
    """Some of a term's frequency: the coefficient times the sum of `areas` × the field at `points`."""

    field: Field
    points: Floats
    areas: Floats


class TermWithAreas(NamedTuple):
    """A term as assessed."""

    term: Term
    parts: Sequence[Part]


Estimate = Callable[[Iterable[Term]], float]  # the frequency of some terms at the site, roughly
Option = tuple[Term, ...]


@dataclass(frozen=True)
class Density:
    terms: Sequence[Term]
    equation: str | None = None  # where the input decides which of a paper's equations applies
    worst_of: Sequence[Sequence[Option]] = ()  # of each list, the option with the highest frequency counts
    whole_path: Sequence[Term] = ()  # set if the terms count only part of each flight
    geometry: BaseGeometry | None = None  # where the source has neither area nor line
    tables: Callable[[Sequence[TermWithAreas]], dict[str, Table[Any]]] | None = None
    uncounted: Sequence[AirfieldMovements] = ()  # those of its movements that it has no rate for


class ManyDensities(NamedTuple):
    """At many points at once."""

    by_class: Mapping[str, Floats]  # crashes a square metre and year, before the source's `factor`
    refusals: Mapping[int, str]  # for each point that cannot be assessed, the reason


class Model(Section):
    """A model's fields are its keys in the site file."""

    name: ClassVar[str]
    equation: ClassVar[str]
    traffic: ClassVar[tuple[str, ...]]
    hazard: ClassVar[str] = "aircraft"
    screen: ClassVar[str | None] = None  # the kind of distance check that goes with it
    lists_every_route: ClassVar[bool] = False  # each is a term, even if it is out of range and adds nothing
    covers_airports: ClassVar[bool] = False
    takes_summary: ClassVar[bool] = False  # of tracks, in place of each flight
    summary: ClassVar[str] = ""  # the method in a sentence or two, for the report

    @property
    def takes_exclude(self) -> bool:
        return False

    def search_radius(self, source: Source) -> float:
        """How far from a point the source can lie and still add to the density there. It decides how much is read.

        The source has its samples by now, but perhaps no place and no flights.
        """
        return math.inf

    def density(self, source: Source) -> Density:
        raise NotImplementedError

    def densities_at(self, source: Source, lonlat: Floats) -> ManyDensities | None:
        """Anywhere on Earth, if the model can say so without being placed there. `rank` is then much faster."""
        return None

    def cautions(self, source: Source, terms: Sequence[Term], estimate: Estimate) -> Iterator[str]:
        """Warnings that these terms may be too low, where it takes their frequency to tell."""
        return iter(())

    def screens(self, source: Source) -> Sequence[Mapping[str, Any]]:
        """Its own screens, each with a `name`, `passed` and `summary`, and the values behind it."""
        return ()

    def has_past_crashes_at(self, source: Source, airport: Airport) -> bool:
        """Whether it holds a part for that airport's general aviation."""
        return False

    def check_traffic(self, traffic: str) -> None:
        if traffic not in self.traffic:
            raise InputError(
                f"the model '{self.name}' cannot use '{traffic}'",
                f"Give the source {' or '.join(self.traffic)}, or choose another model.",
            )
