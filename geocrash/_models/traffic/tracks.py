"""Traffic given as recorded tracks."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Annotated, ClassVar

import numpy as np
from pydantic import BeforeValidator, Field, field_validator

from geocrash._arrays import Flags
from geocrash._errors import InputError
from geocrash._keys.data import FileOrFrame, GivenFrame
from geocrash._keys.options import TrackKeys
from geocrash._keys.values import Length, Positive, as_list, quantity
from geocrash._models.traffic.kinds import FlightCount, OnRecord
from geocrash._problem.airfields import family_of
from geocrash._problem.sources import Source
from geocrash._problem.tracks.envelopes import ENVELOPES, Envelope
from geocrash._problem.tracks.recorded import Group, RecordedFlights
from geocrash._problem.tracks.trackset import HELICOPTER, OF_UNKNOWN_CLASS, UNKNOWN
from geocrash._units import base_size


class Tracks(OnRecord, FlightCount, TrackKeys):
    key: ClassVar = "tracks"

    tracks: Annotated[list[FileOrFrame], BeforeValidator(as_list)] = Field(min_length=1)
    width: Length | None = None
    weeks_per_year: Positive | None = None
    unknown: str | None = None
    summarise: bool | None = None

    @field_validator("gap", mode="before")
    @classmethod
    def _is_a_time(cls, gap: object) -> object:
        if gap is not None:
            quantity("s")(gap)  # Only to refuse a bad one: the reader takes the text.
        return gap

    def classes_named(self) -> Iterator[tuple[str, tuple[str, ...]]]:
        yield from ((aircraft, ("added", aircraft)) for aircraft in self.added)
        if self.unknown is not None:
            yield self.unknown, ("unknown",)

    @property
    def track_files(self) -> Sequence[str | GivenFrame]:
        return self.tracks

    @property
    def needs_every_flight(self) -> bool:
        """Rounding and added flights apply to the whole count, which no filter may cut."""
        return bool(self.round_up or self.added)

    def time_tracked(self, source: Source) -> float | None:
        return self.observed

    def years_observed(self) -> float:
        return self.observed if self.weeks_per_year is None else self.observed / base_size("wk") / self.weeks_per_year

    def weight(self, aircraft: str, seen: int) -> float:
        """Flights a year for each flight seen."""
        return self.annual_count(aircraft, seen / self.years_observed()) / seen

    def counted(self, flights: RecordedFlights) -> RecordedFlights:
        classes = np.where(flights.classes == UNKNOWN, self.unknown or UNKNOWN, flights.classes)
        counts = flights.tracks.counts
        weights = {
            name: self.weight(name, int(counts[classes == name].sum())) for name in dict.fromkeys(classes.tolist())
        }
        return replace(flights, classes=classes, weights=weights)


def has_rate(source: Source, aircraft: str) -> bool:
    """Helicopters have no published rate per mile, so they are assessed only if the site gives them one."""
    return aircraft != HELICOPTER or (HELICOPTER in source.fleet.own and source.fleet.has(HELICOPTER, "crash_rate"))


def groups_of(source: Source, flights: RecordedFlights) -> list[Group]:
    classes, segments, counts = flights.classes, flights.segments, flights.tracks.counts
    groups = []
    for name in [*source.fleet.names, UNKNOWN]:
        members, added = classes == name, source.traffic_as(Tracks).added.get(name, 0.0)
        if members.any() and has_rate(source, name):
            weight, flown = flights.weights[name], flights.is_cruise
        elif added:
            members = classes != HELICOPTER
            if not members.any():
                raise InputError(
                    "there is no track for the added flights to follow", "Make them a source of their own."
                )
            source.warn(f"no {name} flight was seen, so the added ones follow the other flights' tracks.")
            # No airport counts these flights, so they keep their whole paths.
            weight, flown = added / counts[members].sum(), np.ones(len(segments.flight), bool)
        else:
            continue
        share = float(added / (weight * counts[members].sum()))
        for candidates, note, part in (
            by_envelope(source, flights, members) if name == UNKNOWN else [((name,), "", members)]
        ):
            own = segments.take(part[segments.flight] & flown)
            if len(own.flight) or flights.summary is not None:
                identity, kinds = (flights.identity, part.tobytes(), len(own.flight)), part if flights.summary else None
                groups.append(Group(name, candidates, own, float(weight), share, identity, note, kinds))
    return groups


def by_envelope(
    source: Source, flights: RecordedFlights, members: Flags
) -> Iterator[tuple[tuple[str, ...], str, Flags]]:
    """Flights of unknown class, parted by the classes that could have flown as they did."""
    fleet, tracks = source.fleet, flights.tracks
    names = np.array([name for name in fleet.names if name != HELICOPTER and fleet.has(name, "crash_rate")])

    def envelope(name: str) -> Envelope:
        return ENVELOPES.get(name, ENVELOPES.get(family_of(fleet, name), Envelope()))

    could = np.column_stack([envelope(name).allows(tracks.highest, tracks.fastest) for name in names])
    for row in np.unique(could[members], axis=0)[::-1]:
        note = OF_UNKNOWN_CLASS + ("" if row.all() else f" but too high or fast for {' or '.join(names[~row])}")
        yield tuple(names[row].tolist()), note, members & (could == row).all(axis=1)
