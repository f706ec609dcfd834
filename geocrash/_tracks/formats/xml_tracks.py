"""KML and GPX. Both give altitudes in metres and times in UTC."""

import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

import polars as pl

from geocrash._errors import InputError
from geocrash._notes import Notes
from geocrash._readers.containers.xml import parse_xml
from geocrash._tracks.formats.common import as_scan, reference, stated_unit
from geocrash._tracks.options import TrackOptions

_TEXT = dict.fromkeys(["part", "flight", "when", "lon", "lat", "metres"], pl.String)
# Flightradar24 writes the flight's number before it, as in XY123/XYZ123.
_CALLSIGN = r"^(?:[A-Z0-9-]*\s*/\s*)?([A-Z0-9][A-Z0-9-]{2,7})$"
_NOT_ABOVE_SEA = "Heights that a KML file measures from the ground were left out."
_NO_MODE = (
    "A KML track has no altitudeMode, so a viewer draws it on the ground. Its third coordinates were taken as "
    "altitudes above sea level all the same."
)
_CLAMPED = (
    "A KML track is clamped to the ground, so its third coordinates are not altitudes and were left out. "
    'If they are, give it the altitudeMode "absolute".'
)


def read(path: Path, options: TrackOptions, notes: Notes) -> pl.DataFrame:
    root = parse_xml(path)
    is_gpx = root.tag == "gpx"
    parts = list(_gpx(root, path) if is_gpx else _kml(root, path, notes))
    if not parts:
        raise InputError(
            "no positions: it holds no track with times",
            "Give a GPX track, or a KML file with a gx:Track or with points that have a TimeStamp.",
        )
    scan = as_scan(pl.concat(parts).select(pl.all().str.strip_chars().replace("", None)), path, options)
    metres = scan.number("metres") * stated_unit(1.0, "a KML or GPX file", options, notes)
    has_heights = (metres != 0).any().over("flight")  # KML writes 0 both for the ground and for no altitude at all.
    return scan.frame.select(
        "flight",
        scan.number("lat"),
        scan.number("lon"),
        reference(options.altitude_reference or ("geometric" if is_gpx else "unknown")),
        time=scan.time("when", options.timezone or "UTC"),
        part=pl.lit(f"{path} ") + pl.col("part"),
        callsign=pl.col("flight").str.extract(_CALLSIGN),
        altitude=pl.when(has_heights).then(metres),
        at_zero=has_heights & (metres == 0) & (not is_gpx),
        blank=pl.col("lat").is_null() & pl.col("lon").is_null(),
    ).collect()


def _name(element: Element | None, otherwise: str) -> str:
    return ("" if element is None else element.findtext("name", "")).strip() or otherwise


def _gpx(root: Element, path: Path) -> Iterator[pl.DataFrame]:
    for number, track in enumerate(root.iter("trk"), 1):
        name = _name(track, f"{path.stem} {number}")
        rows = [
            (str(number), name, at.findtext("time"), at.get("lon"), at.get("lat"), at.findtext("ele"))
            for at in track.iter("trkpt")
        ]
        if any(row[2] for row in rows):
            yield pl.DataFrame(rows, _TEXT, orient="row")
        elif rows:
            raise InputError(f"the track '{name}' has no times", "Export it with a time for each point.")


def _kml(root: Element, path: Path, notes: Notes) -> Iterator[pl.DataFrame]:
    marks = list(root.iter("Placemark"))
    for number, mark in enumerate(marks, 1):
        name = _name(mark, f"{path.stem} {number}")
        for track in mark.iter("Track"):
            times, places = ([at.text for at in track.findall(tag)] for tag in ("when", "coord"))
            if len(times) != len(places):
                raise InputError(
                    f"the track '{name}' has {len(times)} times for {len(places)} positions", "Export it again."
                )
            mode = track.findtext("altitudeMode") or mark.findtext("MultiTrack/altitudeMode")
            yield _points(number, name, times, places, mode, notes)
    if root.find(".//Track") is None:
        yield from _stamped_points(root, path, notes)


def _stamped_points(root: Element, path: Path, notes: Notes) -> Iterator[pl.DataFrame]:
    """Flightradar24 writes a placemark for each position. Those of one folder are one flight."""
    document = _name(root.find("Document"), path.stem)
    groups = [[mark for mark in folder.findall("Placemark") if _is_stamped(mark)] for folder in root.iter()]
    groups = [marks for marks in groups if marks]
    for number, marks in enumerate(groups, 1):
        times = [mark.findtext("TimeStamp/when") for mark in marks]
        places = [mark.findtext("Point/coordinates") for mark in marks]
        name = document if len(groups) == 1 else f"{document} {number}"
        yield _points(number, name, times, places, _mode_of_points(marks), notes)


def _mode_of_points(marks: list[Element]) -> str | None:
    """Points on the ground may be clamped to it while the others are not."""
    modes = [mark.findtext("Point/altitudeMode") for mark in marks]
    return next((mode for mode in modes if mode and not mode.strip().startswith("clamp")), modes[-1])


def _is_stamped(mark: Element) -> bool:
    return mark.find("TimeStamp/when") is not None and mark.find("Point/coordinates") is not None


def _points(
    part: int, name: str, times: list[str | None], places: list[str | None], mode: str | None, notes: Notes
) -> pl.DataFrame:
    frame = pl.DataFrame({"when": times, "place": places}, dict.fromkeys(["when", "place"], pl.String))
    numbers = pl.col("place").str.extract_all(r"[^\s,]+")
    lon, lat, metres = (numbers.list.get(place, null_on_oob=True) for place in range(3))
    if re.match(r"\s*relative", mode or ""):
        notes.warn(_NOT_ABOVE_SEA)
        metres = pl.lit(None, pl.String)
    elif (mode or "").strip() != "absolute" and frame.select((metres.cast(pl.Float64, strict=False) != 0).any()).item():
        if (mode or "").strip():
            notes.warn(_CLAMPED)
            metres = pl.lit(None, pl.String)
        else:
            notes.warn(_NO_MODE)
    return frame.with_columns(part=pl.lit(str(part)), flight=pl.lit(name), lon=lon, lat=lat, metres=metres).select(
        list(_TEXT)
    )
