"""Reading the tracks of a source that come near the site."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from geocrash._errors import InputError, located
from geocrash._keys.data import GivenFrame
from geocrash._keys.options import TRACK_KEYS
from geocrash._models.traffic.kinds import Traffic
from geocrash._notes import Notes
from geocrash._problem.airfields import Airfield, placed
from geocrash._problem.sources import Source
from geocrash._problem.tracks.movements import at_airports
from geocrash._problem.tracks.phases import PHASE_METRES
from geocrash._problem.tracks.recorded import AtAirports, RecordedFlights, Segments
from geocrash._problem.tracks.summary import TrackSummary, site_radius_for
from geocrash._problem.tracks.trackset import TrackSet
from geocrash._projection import Frame
from geocrash._readers.containers.sidecars import dataset_state
from geocrash._readers.track_summary import is_summary, plain_option, read_summary
from geocrash._site.airfields import named_airfields
from geocrash._site.reader import SiteReader
from geocrash._tracks.options import TrackOptions
from geocrash._tracks.reading.inputs import expand

_WHOLE_EARTH = 20_100_000.0  # metres from any site
_BEYOND_RUNWAY = 2 * PHASE_METRES  # metres: a track may end well out, and its landing begin as far again


def read_flights(reader: SiteReader, source: Source, radius: float, *, may_summarise: bool = False) -> RecordedFlights:
    """Every flight that comes within `radius` of the location. Those that the source has already may serve.

    The take-offs and landings that an airport source counts are marked. The flights about that airport are always
    read, so that the same ones are marked whatever the radius.
    """
    if (own := source.flights) is not None and own.radius >= radius and (may_summarise or own.summary is None):
        return own
    counted = named_airfields(reader, counted_from=source.name)
    if not counted:
        return _scanned(reader, source, radius, may_summarise=may_summarise)
    corners = shapely.get_coordinates([each.geometry for each in counted.values()])
    needed = float(np.hypot(*corners.T).max()) + _BEYOND_RUNWAY
    flights, elevation = _scanned(reader, source, max(radius, needed)), source.scene.ground.metres
    key = (flights.identity, *map(_identity, counted.items()), elevation, tuple(reader.inputs.spec.data))
    frame, aviation = source.scene.frame, reader.aviation()

    def mark(_: Notes) -> AtAirports:
        others = [placed(frame, each) for each in aviation.airports_near(frame, needed)]
        return at_airports(flights, counted, others, elevation)

    return replace(flights, at_airports=reader.remember(key, mark), identity=key)


def _identity(item: tuple[str, Airfield]) -> tuple[object, ...]:
    name, airfield = item
    return name, airfield.airport, tuple(strip.given for strip in airfield.strips)


def _scanned(reader: SiteReader, source: Source, radius: float, *, may_summarise: bool = False) -> RecordedFlights:
    traffic, frame = source.traffic_as(Traffic), source.scene.frame
    if not traffic.track_files:
        raise InputError(f"the source '{source.name}' has no tracks", "Name a source that has.")
    options = TrackOptions(**{key: getattr(traffic, key) for key in TRACK_KEYS}, known_classes=tuple(source.fleet.own))
    names = [name for name in traffic.track_files if isinstance(name, str)]
    document = reader.inputs.document
    files = expand(names, document.folder, document.own_paths) if names else []
    frames = [given for given in traffic.track_files if isinstance(given, GivenFrame)]
    radius = _WHOLE_EARTH if traffic.needs_every_flight else radius
    settings = (repr(frames), repr(options))
    identity, scanning = ("tracks", *map(dataset_state, files), settings, frame), reader.scanning
    if any(map(is_summary, files)):
        saved = _saved(reader, source, [*files, *frames], radius, may_summarise=may_summarise)
        return _from_summary(source, saved, identity, radius)

    from geocrash._tracks.dataset import TrackDataset  # Slow to import.
    from geocrash._tracks.summarising.building import Wanted

    unread = TrackDataset([*files, *(each.frame for each in frames)], options)
    dataset = reader.datasets.of_files(files, settings, lambda _: unread, share=not frames)
    hashes = reader.datasets.get(("hashes", repr(frames)), lambda _: [each.sha256() for each in frames])
    for number, (each, sha256) in enumerate(zip(frames, hashes, strict=True), 1):
        reader.notes.files[Path(f"{source.key('tracks')} ({number}: {each})")] = sha256
    asked = traffic.asks_for_summary
    if may_summarise and (dataset.is_large(scanning.client) if asked is None else asked):
        wanted = Wanted(frame, site_radius_for(source.facility.outer_radius), radius, source.scene.ground.metres or 0.0)
        summary = dataset.summary(wanted, scanning.client, scanning.progress)
        reader.notes.absorb(summary.notes)
        if asked is None:
            reader.notes.default(source.key("summarise"), "true", "geocrash: the tracks have over 500,000 rows")
        # By their own names alone, which tell a reviewer nothing of the analyst's folders.
        is_plain = len({path.name for path in files}) == len(files)
        named = {
            path.name if is_plain else f"{number}: {path.name}": reader.notes.files[path]
            for number, path in enumerate(files, 1)
        }
        named |= {
            f"{number}: {each}": sha256 for number, (each, sha256) in enumerate(zip(frames, hashes, strict=True), 1)
        }
        return replace(_from_summary(source, summary, identity, radius), files=named)

    def scan(notes: Notes) -> RecordedFlights:
        tracks = dataset.near(frame, radius, scanning.client, scanning.progress)
        notes.absorb(tracks.notes)
        return _on_plane(tracks, frame, radius, (*identity, radius))

    return traffic.counted(reader.remember((*identity, radius), scan))


def _on_plane(tracks: TrackSet, frame: Frame, radius: float, identity: Hashable) -> RecordedFlights:
    start, end, seconds = frame.to_local(tracks.start), frame.to_local(tracks.end), tracks.end_time - tracks.start_time
    segments = Segments(tracks.segment_flight, start, end, tracks.start_altitude, tracks.end_altitude, seconds)
    return RecordedFlights(tracks, segments, radius, identity, tracks.aircraft)


def _from_summary(source: Source, summary: TrackSummary, files: Hashable, radius: float) -> RecordedFlights:
    traffic, frame, kinds = source.traffic_as(Traffic), source.scene.frame, summary.kinds
    blank, no, none = np.full(len(kinds.aircraft), "", object), np.zeros(len(kinds.aircraft), bool), np.zeros(0)
    listed = TrackSet(
        *(blank, blank, blank, kinds.aircraft, blank, no, no, kinds.highest, kinds.fastest),
        *(none.astype(np.intp), none.reshape(0, 2), none.reshape(0, 2), none, none, none, none),
        joins=summary.joins,
        account=summary.account,
        synthetic=summary.synthetic,
        stands_for=kinds.flights,
    )
    identity = (files, "summary", summary.site_radius, summary.radius, summary.ground)
    east, north = summary.frame.to_local([frame.lon, frame.lat])[0].tolist()
    flights = traffic.counted(
        replace(_on_plane(listed, frame, summary.radius, identity), summary=summary, offset=(east, north))
    )
    if (thinned := next((each for each in summary.samples if each.radius >= radius), None)) is None:
        return flights
    sample = traffic.counted(
        _on_plane(thinned.tracks, frame, min(thinned.radius, summary.radius), (identity, thinned.radius))
    )
    weights = {name: flights.weights[name] * thinned.one_in for name in sample.weights}
    return replace(flights, sample=replace(sample, weights=weights))


def _saved(
    reader: SiteReader, source: Source, inputs: Sequence[Any], radius: float, *, may_summarise: bool
) -> TrackSummary:
    """Refused if it cannot stand for the tracks here."""
    path, text = next(each for each in inputs if isinstance(each, Path) and is_summary(each)), source.scene.length_text
    again = "Make it again from the tracks with 'geocrash summarise', for this site."
    with located(file=path):
        if len(inputs) > 1:
            raise InputError("a summary cannot be joined with other tracks", "Give each a source of its own.")
        if not may_summarise:
            raise InputError(
                "a summary holds no single flights, which this model, check or count of movements needs",
                "Use a true-shape model such as 'exponential' or 'disk', or give the tracks themselves.",
            )
        summary = reader.datasets.of_files([path], "summary", lambda _: read_summary(path))
        away = float(np.hypot(*summary.frame.to_local([source.scene.frame.lon, source.scene.frame.lat])[0]))
        if away + source.facility.outer_radius > summary.site_radius:
            centre = f"{text(summary.site_radius)} of {summary.frame.lat}, {summary.frame.lon}"
            reaches = f"this site reaches {text(away + source.facility.outer_radius)} from there"
            raise InputError(f"the summary covers structures within {centre}, and {reaches}", again)
        if away + radius > summary.radius:
            needs = "every flight" if radius >= _WHOLE_EARTH else f"those within {text(away + radius)}"
            raise InputError(
                f"the summary holds the flights within {text(summary.radius)}, and this needs {needs}", again
            )
        traffic = source.traffic
        for key in sorted(traffic.model_fields_set & set(TRACK_KEYS)):
            if plain_option(getattr(traffic, key)) != summary.options.get(key):
                raise InputError(
                    f"the summary was not made with this '{key}', and it cannot be applied now",
                    "Remove it, or make the summary again.",
                )
    reader.notes.absorb(summary.notes)
    return summary
