"""What recorded tracks cannot tell, each with the share of the source's frequency that it concerns."""

import math
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from geocrash._arrays import Flags, changes, sizes
from geocrash._models.terms import Estimate, Model, Term
from geocrash._models.traffic.tracks import Tracks, has_rate
from geocrash._problem.sources import Source
from geocrash._problem.tracks.phases import Ends, Phases, find_phases, flown_on, partly_near_runway
from geocrash._problem.tracks.recorded import RecordedFlights, Segments
from geocrash._problem.tracks.summary import LOW_END_DISTANCE
from geocrash._problem.tracks.trackset import HELICOPTER, OF_UNKNOWN_CLASS, UNKNOWN, TrackSet

# A part of the frequency is told from the first share, and what may be missing or is guessed from the second.
_NOTABLE, _NOTABLE_DOUBT = 0.01, 0.05
_PAUSE_SECONDS, _PAUSE_STEPS = 120.0, 5  # A step is a pause if it is this long, and this many times its flight's usual.
_EDGE_SECONDS, _MANY_FLIGHTS = 30.0, 20
_CLOSE_BY = 8000.0  # metres
_TAKE_OFF = "Take-offs and landings give"
_BELOW, _GROUND_LEVEL, _TAXI_SPEED = 30.0, 60.0, 18.0  # metres, metres, and metres a second


@dataclass(frozen=True)
class _Assessed:
    source: Source
    model: Model
    flights: RecordedFlights
    terms: Mapping[Term, float]  # with their frequencies
    estimate: Estimate

    @property
    def total(self) -> float:
        return math.fsum(self.terms.values())

    def text(self, metres: float) -> str:
        return self.source.scene.length_text(metres)

    def frequency(self, what: Hashable, segments: Segments, flights: RecordedFlights | None = None) -> float:
        """Roughly what the source's model gives for other segments, of its own flights or of others."""
        source, traffic = self.source.silenced(), self.source.traffic
        if flights is not None:
            traffic = traffic.model_copy(update={"added": {}})
        identity = (self.flights.identity, what)
        changed = replace(flights or self.flights, segments=segments, identity=identity, at_airports=None, summary=None)
        density = self.model.density(replace(source, flights=changed, traffic=traffic))
        return traffic.factor * math.fsum(max(map(self.estimate, options)) for options in density.worst_of)

    @property
    def whole(self) -> float:
        return self.estimate(self.terms)

    def share(self, chosen: Flags) -> float:
        """Of the frequency, from some of the segments."""
        chosen = chosen & self.flights.is_cruise
        if not chosen.any() or not (whole := self.whole):
            return 0.0
        return min(self.frequency(chosen.tobytes(), self.flights.segments.take(chosen)) / whole, 1.0)

    def counted(self, chosen: Flags) -> int:
        """The flights with a chosen segment."""
        return len(np.unique(self.flights.segments.flight[chosen]))


def track_cautions(source: Source, model: Model, terms: Mapping[Term, float], estimate: Estimate) -> Iterator[str]:
    """`terms` are the source's, each with its frequency."""
    if source.flights is None:
        return
    tracks = _Assessed(source, model, source.flights, terms, estimate)
    yield from _gaps(tracks)
    if not terms:
        return
    yield from _unknown_class(tracks)
    if source.flights.summary is None:
        yield from _of_segments(tracks)
    elif (saved := source.flights.summary.cautions) is not None:
        yield from saved
    else:
        yield from _of_sample(tracks)


def cautions_to_save(source: Source, model: Model, terms: Mapping[Term, float], estimate: Estimate) -> list[str]:
    """Those that take the tracks themselves, which a saved summary does not have."""
    assert source.flights is not None
    tracks = _Assessed(source, model, source.flights, terms, estimate)
    found = [*_gaps(tracks), *(_of_sample(tracks) if terms else ())]
    return [f"when its summary was made, under the model '{model.name}', {each}" for each in found]


def _of_sample(tracks: _Assessed) -> Iterator[str]:
    """The sample's terms are scaled to the source's own frequency."""
    sample, summary = tracks.flights.sample, tracks.flights.summary
    assert sample is not None
    assert summary is not None
    source = replace(
        tracks.source.silenced(), flights=sample, traffic=tracks.source.traffic.model_copy(update={"added": {}})
    )
    choices = tracks.model.density(source).worst_of
    rough = {term: tracks.estimate([term]) for options in choices for term in max(options, key=tracks.estimate)}
    scale = tracks.total / (math.fsum(rough.values()) or 1)
    terms = {term: scale * frequency for term, frequency in rough.items()}
    found = list(_of_segments(_Assessed(source, tracks.model, sample, terms, tracks.estimate))) if terms else []
    yield from (f"in a sample of {len(sample.tracks):,} flights, {each}" for each in found)
    if summary.low_ends and not any(_TAKE_OFF in each for each in found):  # A sample may hold none of them.
        yield (
            f"{summary.low_ends:,} flights begin or end near the ground within {tracks.text(LOW_END_DISTANCE)}. Their "
            "take-offs and landings are counted with the crash rates for cruise, which do not hold for them. Give "
            f'their airport a source with counted_from = "{source.name}".'
        )


def _of_segments(tracks: _Assessed) -> Iterator[str]:
    source = tracks.source
    elevation = source.scene.ground.metres
    phases = find_phases(tracks.flights, elevation)
    left = _not_at_airports(tracks.flights, phases)
    yield from _take_offs_and_landings(tracks, left.runway, left.near_runway)
    yield from _short_coverage(tracks, left.mid_air)
    yield from _pauses(tracks)
    if elevation is not None:
        yield from _near_the_ground(tracks, elevation, phases.near_runway)


def _not_at_airports(flights: RecordedFlights, phases: Phases) -> Phases:
    """Less the take-offs and landings that an airport source assesses."""
    if flights.at_airports is None:
        return phases
    is_left = flights.is_cruise & ~flights.at_airports.events
    kept = is_left[phases.runway.segment]
    runway, mid_air = phases.runway.take(kept), phases.mid_air.take(is_left[phases.mid_air.segment])
    return Phases(runway, partly_near_runway(flights.segments, runway), mid_air, phases.is_touch[kept])


def _percent(share: float) -> str:
    return "under 0.1%" if 0 < share < 0.001 else f"{share:.1%}" if 0 < share < 0.1 else f"{share:.0%}"


def _unknown_class(tracks: _Assessed) -> Iterator[str]:
    unknown = tracks.flights.tracks.aircraft == UNKNOWN
    if not unknown.any():
        return
    share, counts = None, tracks.flights.tracks.counts
    if not (taken := tracks.source.traffic_as(Tracks).unknown):
        terms = [term for term in tracks.terms if term.label.startswith(OF_UNKNOWN_CLASS)]
        share = math.fsum(tracks.terms[term] for term in terms) / (tracks.total or 1)
        names = " or ".join(dict.fromkeys(term.aircraft for term in terms))
        taken = f"the class with the highest frequency that could fly as they did ({names})"
    elif tracks.flights.summary is None:
        share = tracks.share(unknown[tracks.flights.segments.flight])
    gives = "" if share is None else f" They give {_percent(share)} of this source's frequency."
    yield (
        f"{counts[unknown].sum():,} of {counts.sum():,} flights ({tracks.flights.tracks.unknown_share:.1%}) are of "
        f"unknown class and count as {taken}.{gives}"
    )


def _take_offs_and_landings(tracks: _Assessed, runway: Ends, near_runway: Flags) -> Iterator[str]:
    segments = tracks.flights.segments
    if not has_rate(tracks.source, HELICOPTER):
        runway = runway.take(tracks.flights.classes[segments.flight[runway.segment]] != HELICOPTER)
    share = tracks.share(near_runway)
    away = np.hypot(*runway.of(segments.start, segments.end).T)
    # On the ground, a flight has no height to glide from, so a low share must not hide an airport close by.
    if len(away) and (share >= _NOTABLE or away.min() <= _CLOSE_BY):
        yield (
            f"{len(np.unique(segments.flight[runway.segment])):,} of {len(tracks.flights.tracks):,} flights take off "
            f"or land in range, the nearest {tracks.text(away.min())} from the site. {_TAKE_OFF} "
            f"{_percent(share)} of this source's frequency, but are counted with the crash rates for cruise, which do "
            f'not hold for them. Give their airport a source with counted_from = "{tracks.source.name}", which takes '
            "them out of this one. Any other source for that airport counts them a second time."
        )


def _short_coverage(tracks: _Assessed, mid_air: Ends) -> Iterator[str]:
    segments, recorded = tracks.flights.segments, tracks.flights.tracks
    reach = (
        max(term.field.range or tracks.flights.radius for term in tracks.terms) + tracks.source.facility.outer_radius
    )
    if recorded.joins is not None:  # The ends of a gap have a warning of their own.
        at_gaps = np.concatenate([recorded.joins.start_time, recorded.joins.end_time])
        mid_air = mid_air.take(~np.isin(mid_air.of(recorded.start_time, recorded.end_time), at_gaps))
    mid_air = mid_air.take(~_cut_by_the_clock(mid_air, recorded))
    away = np.hypot(*mid_air.of(segments.start, segments.end).T)
    mid_air, away = mid_air.take(away < reach), away[away < reach]
    if not len(away):
        return
    more = flown_on(segments, mid_air, reach)
    extended = segments.take(tracks.flights.is_cruise).joined(more)
    whole, longer = tracks.whole, tracks.frequency(("flown on", more.end.tobytes()), extended)
    farthest = float(np.hypot(*np.concatenate([segments.start, segments.end]).T).max())
    shares = [(frequency, term.field.share_beyond(farthest)) for term, frequency in tracks.terms.items()]
    full = math.fsum(frequency / max(1 - beyond, 1e-9) for frequency, beyond in shares)
    beyond = 1 - tracks.total / full if full else 0.0
    sentences = []
    if longer > (1 + _NOTABLE_DOUBT) * whole:
        total = longer * tracks.total / whole if whole else longer
        sentences.append(
            f"Flown straight on, they would give {total:.1e} a year, not {tracks.total:.1e}, so "
            f"{_percent(1 - whole / longer)} may be missing."
        )
    if beyond >= _NOTABLE_DOUBT:
        sentences.append(
            f"No position lies beyond {tracks.text(farthest)}. With even traffic, {_percent(beyond)} of the frequency "
            f"would come from farther out, for {full:.1e} a year in all."
        )
    if sentences:
        count = len(np.unique(segments.flight[mid_air.segment]))
        yield (
            f"the coverage of the tracks stops short of the crash range: {count:,} of "
            f"{len(recorded):,} flights begin or end in mid-air, half of them within {tracks.text(np.median(away))} "
            f"of the site. {' '.join(sentences)} Give tracks that cover {tracks.text(reach)} around it."
        )


def _cut_by_the_clock(ends: Ends, recorded: TrackSet) -> Flags:
    """Flights that were aloft as the recording began or ended lack nothing in the time observed.

    If most flights were, the times are made up, and say nothing of why the tracks end.
    """
    time = ends.of(recorded.start_time, recorded.end_time)
    edge = np.where(ends.is_last, recorded.end_time.max(), recorded.start_time.min())
    cut: Flags = np.abs(time - edge) <= _EDGE_SECONDS
    return cut if len(recorded) >= _MANY_FLIGHTS and cut.sum() < len(recorded) else np.zeros_like(cut)


def _gaps(tracks: _Assessed) -> Iterator[str]:
    source, recorded, joins = tracks.source, tracks.flights.tracks, tracks.flights.tracks.joins
    if joins is None or not (count := len(joins.aircraft)):
        return
    traffic, frame, seconds = source.traffic_as(Tracks), source.scene.frame, joins.end_time - joins.start_time
    start, end = frame.to_local(joins.start), frame.to_local(joins.end)
    segments = Segments(np.arange(count), start, end, joins.start_altitude, joins.end_altitude, seconds)
    classes = np.where(joins.aircraft == UNKNOWN, traffic.unknown or UNKNOWN, joins.aircraft)
    weights = {name: tracks.flights.weights.get(name, 1 / traffic.years_observed()) for name in set(classes.tolist())}
    flown = replace(
        recorded,
        highest=np.fmin(joins.start_altitude, joins.end_altitude),
        fastest=segments.lengths / seconds,
        stands_for=np.ones(count, np.intp),
    )
    unseen = replace(tracks.flights, tracks=flown, classes=classes, weights=weights)
    if (helicopters := classes == HELICOPTER).any() and not has_rate(source, HELICOPTER):
        nearest = float(source.facility.clearance(segments.take(helicopters).lines()).min())
        if nearest <= _CLOSE_BY:
            yield (
                f"helicopters' tracks have gaps whose straight join passes {tracks.text(nearest)} from the site. The "
                'stand-off check does not see those. A longer gap, as in gap = "30 min", joins them.'
            )
    added = tracks.frequency("gaps", segments, unseen)
    if added > _NOTABLE * tracks.total:
        yield (
            f"{count:,} gaps in the tracks pass within crash range, so flights may be missing. Flown straight across, "
            f"they would add {added:.1e} a year, which is {_percent(added / (added + tracks.total))} of "
            'what this source would then give. A longer gap, as in gap = "30 min", joins them.'
        )


def _pauses(tracks: _Assessed) -> Iterator[str]:
    segments = tracks.flights.segments
    first = np.flatnonzero(changes(segments.flight))
    count = sizes(first, len(segments.flight))
    usual = np.repeat(
        segments.seconds[np.lexsort((segments.seconds, segments.flight))][first + (count - 1) // 2], count
    )
    paused = (segments.seconds > _PAUSE_SECONDS) & (segments.seconds > _PAUSE_STEPS * usual)
    if (share := tracks.share(paused)) >= _NOTABLE_DOUBT:
        yield (
            f"{tracks.counted(paused):,} flights have a gap of over 2 min within crash range, and are taken to fly "
            f"straight across it. Those straight lines give {_percent(share)} of this source's frequency."
        )


def _near_the_ground(tracks: _Assessed, elevation: float, near_runway: Flags) -> Iterator[str]:
    segments, total = tracks.flights.segments, len(tracks.flights.tracks)
    height = (segments.start_altitude + segments.end_altitude) / 2 - elevation
    below = height < -_BELOW
    share, count = tracks.share(below), tracks.counted(below)
    # A flight below the site has next to no glide, so its share is small exactly when its altitude is wrong.
    if share >= _NOTABLE or tracks.counted(below & ~near_runway) > _NOTABLE_DOUBT * total:
        yield (
            f"{count:,} of {total:,} flights lie below the site's elevation of {elevation:,.0f} m, by up to "
            f"{-height[below].min():,.0f} m, and there give {_percent(share)} of this source's frequency. Unless the "
            "ground falls away or the air pressure was high, check the elevation and the unit of the altitudes."
        )
    slow = (np.abs(height) <= _GROUND_LEVEL) & (segments.lengths < _TAXI_SPEED * segments.seconds)
    if (share := tracks.share(slow)) >= _NOTABLE_DOUBT:
        yield (
            f"{tracks.counted(slow):,} flights move at under 35 kt at the site's own level, and there give "
            f"{_percent(share)} of this source's frequency. If they are taxiing, give a column on_ground."
        )
