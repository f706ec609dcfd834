"""The report's sections on what was assessed: the site, what is near it, and the methods."""

from collections.abc import Iterator, Sequence
from typing import Any

from geocrash._assess.assessment import Assessment, SourceResult
from geocrash._models.terms import STAND_IN
from geocrash._notes import listed
from geocrash._outputs import headline, tables
from geocrash._outputs.maps.interactive import drawing_notes
from geocrash._outputs.maps.layers import MapLayer
from geocrash._outputs.maps.styles import GEOGRAPHY_CREDIT
from geocrash._outputs.measures import distance_text, number_text, quantity_text
from geocrash._outputs.report.content import Block, Heading, Paragraph, TextGrid, figure, grid_from
from geocrash._outputs.report.still_map import still_map
from geocrash._outputs.text import told_apart
from geocrash._outputs.verdict_words import aircraft_text, starts_with_id
from geocrash._outputs.wording import KIND_WORDS, check_word, class_text, frequency_text, in_words, outcome_text
from geocrash._problem.published import NEARBY
from geocrash._studies.review import Review

MOST_STRUCTURES, _MOST_SOURCES, _MOST_BREAK_EVEN = 40, 6, 15
_NAMED = ("assessed", "partly assessed", "not assessed")  # the outcomes whose sources name the feature
_POINTS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")


def site_section(review: Review, layers: Sequence[MapLayer]) -> Iterator[Block]:
    found, surface = review.assessment, review.surface
    scene, spec, structures = found.scene, found.inputs.spec, found.facility.structures
    yield Heading("The site", 1, "site")
    if found.description:
        yield Paragraph(found.description)
    lat, lon = scene.frame.lat, scene.frame.lon
    place = f"{abs(lat)}° {'S' if lat < 0 else 'N'}, {abs(lon)}° {'W' if lon < 0 else 'E'} (WGS 84)"
    level = (
        "" if scene.ground.metres is None else f", {quantity_text(scene, scene.ground.metres, 'ft')} above sea level"
    )
    origin = f" The site file gives the origin of its values as: {spec.origin.rstrip('.')}." if spec.origin else ""
    yield Paragraph(f"The site's location is {place}{level}. {_where_structures_stand(found)}{origin}")
    rows = [
        (
            each.name,
            *(quantity_text(scene, size, "ft", 3) for size in (each.length, each.width, each.height)),
            f"{each.count:,}",
            f"{each.in_use:.0%}",
        )
        for each in sorted(structures, key=lambda each: -each.length * each.width * each.count)[:MOST_STRUCTURES]
    ]
    caption = (
        "The structures."
        if len(rows) == len(structures)
        else f"The largest {len(rows)} of the {len(structures):,} structures."
    )
    yield TextGrid(("Structure", "Length", "Width", "Height", "Count", "Time in use"), rows, caption, range(1, 6))
    meaning = "The sources, and the frequency if the structures stood at each point instead."
    notes = [f"Cells are {number_text(surface.grid.cell)} m wide.", *drawing_notes(surface, layers)]
    credit = [GEOGRAPHY_CREDIT] if surface.setting.geography else []
    yield from figure(still_map(surface, layers), " ".join([meaning, *notes, *credit]))


def _where_structures_stand(found: Assessment) -> str:
    placed, extent = found.facility.is_placed, found.scene.extent
    if placed.all():
        return "Each structure stands on its own footprint, which is its outline on the ground."
    which = "Structures with no footprint" if placed.any() else "The structures have no footprints, and"
    where = f"spread evenly within {distance_text(found.scene, extent)} of it" if extent else "at the location"
    return f"{which} are taken to be {where}."


def screening_section(found: Assessment) -> Iterator[Block]:
    scene, within = found.scene, found.scene.length_text(NEARBY)
    yield Heading("What is nearby", 1, "screening")
    yield Paragraph(
        "A source is one flow of air traffic in the site file. The table lists each source that has a place or is "
        "switched off, and each airport, heliport, route and special airspace that the aviation data show within "
        f"{within}. A distance is from the location to the nearest runway or edge. A route's edge is taken to round "
        "its ends, so the band that is assessed may lie farther off."
    )
    rows = sorted(_nearby_rows(found), key=lambda row: (list(KIND_WORDS).index(row[0]), row[2]))
    cells = [
        (name, KIND_WORDS[kind], distance_text(scene, metres) if metres else "overhead", *rest)
        for kind, name, metres, *rest in rows
    ]
    switched_off = (name for name, source in found.inputs.spec.sources.items() if not source.enabled)
    cells += [(name, "", "", "", "Not assessed: the source is switched off", "") for name in switched_off]
    if cells:
        headers = ("Feature", "Kind", "Distance", "Direction", "What became of it", "Per year")
        caption = "Screening of what is nearby."
        if shared := headline.shared_examples(found):
            caption += f" Every frequency rests on example values for {shared}."
        yield TextGrid(headers, cells, caption, (2, 5))
    else:
        yield Paragraph("There is none.")
    if any(each.outcome == "past crashes only" for each in found.screening):
        yield Paragraph(
            "The crash record is a fit to general aviation's past accidents. It stands for such flying at an airfield "
            "that has no source, but knows nothing of that airfield's present traffic or of other aircraft.",
            "quiet",
        )
    if controlled := [
        each.feature.name or each.feature.id for each in found.screening if each.outcome == "controlled airspace"
    ]:
        names = listed(list(dict.fromkeys(controlled)), 15, "; ")
        yield Paragraph(
            f"Controlled airspace says who directs the traffic, and is not itself a source. Nearby are: {names}.",
            "quiet",
        )
    yield from _break_even(found)
    if found.checks:
        checks = [(each.name, check_word(each), each.summary) for each in found.checks]
        yield TextGrid(("Check", "Outcome", "Finding"), checks, "Screening checks.")


def _break_even(found: Assessment) -> Iterator[Block]:
    if not (table := tables.break_even(found, _MOST_BREAK_EVEN)):
        return
    yield Paragraph(
        "A feature's break-even traffic is that at which the total would reach the threshold, with all else as it is. "
        "It shows which counts are worth asking for. Where a feature was not counted, the table tries it with its "
        "known traffic, or else with ordinary traffic for its kind, which is geocrash's own choice. Those frequencies "
        "are rough and are not in the total, but the verdict is incomplete if together they would take it over. "
        "An example is in the total."
    )
    rest = " These give the most, and tables.xlsx lists them all." if len(found.break_even) > len(table) else ""
    yield grid_from(found.scene, table, f"Traffic that was not counted, or is an example.{rest}")


def _nearby_rows(found: Assessment) -> Iterator[tuple[Any, ...]]:
    """The kind, name, distance, direction, outcome and frequency of each."""
    results = {each.name: each for each in found.every_source}
    nearest = {(each.feature.kind, each.feature.id): each for each in reversed(found.screening)}
    for each in (each for each in nearest.values() if each.outcome != "controlled airspace"):
        near = each.feature
        name = near.name if starts_with_id(near.name, near.id) else f"{near.id} {near.name}".strip()
        direction = _POINTS[round(near.bearing_deg / 45) % 8] if near.clearance_m and near.distance_m else ""
        frequency = "" if each.frequency is None else frequency_text(each.frequency)
        own = [results[source] for source in each.sources] if not each.is_left_out else []
        is_beyond = own and all(result.is_out_of_range for result in own)
        outcome = outcome_text(each._replace(outcome="out of range") if is_beyond else each)
        outcome += _made_up(found, own)
        if each.outcome == "assessed" and (missing := each.break_even) and not missing.is_counted:
            outcome += f", but not its {aircraft_text(missing)}"
        yield near.kind, name, near.clearance_m, direction, outcome, frequency
    named = {name for each in found.screening if each.outcome in _NAMED for name in each.sources}
    for result in found.every_source:
        if result.name not in named and result.nearest is not None and result.kind != "regional":
            outcome = "Assessed" if result.model.hazard == "aircraft" else "Assessed apart from the total"
            outcome = ("Out of crash range" if result.is_out_of_range else outcome) + _made_up(found, [result])
            yield result.kind, result.name, result.nearest, "", outcome, frequency_text(result.frequency)


def _made_up(found: Assessment, results: Sequence[SourceResult]) -> str:
    marks = {
        "example values": any(map(found.has_examples, results)),
        "synthetic tracks": any(each.is_synthetic for each in results),
    }
    held = [mark for mark, holds in marks.items() if holds]
    return f", with {in_words(held)}" if held else ""


def methods_section(found: Assessment) -> Iterator[Block]:
    scene = found.scene
    yield Heading("Methods", 1, "methods")
    yield Paragraph(
        "The frequency is the expected number of aircraft impacts on the structures in one year. For each source and "
        "class of aircraft, it is a crash density times an effective area. The crash density is the number of crashes "
        "that land on a unit of ground in a year, averaged over where the structures stand. The effective area is the "
        "ground in which a crash would hit a structure, given the wings, the angle of descent and the skid."
    )
    yield Paragraph("F = Σ over sources and classes of (crash density × effective area)", "formula")
    by_model: dict[tuple[str, str], list[SourceResult]] = {}
    for each in [*found.by_share, *found.every_source[len(found.sources) :]]:
        by_model.setdefault((each.model.name, each.model.summary), []).append(each)
    rows = [
        (
            name,
            summary,
            "; ".join(_equation_parts(own)),
            listed(told_apart([each.name for each in own], 40), _MOST_SOURCES),
        )
        for (name, summary), own in by_model.items()
    ]
    caption = "The model that gives each source's crash density."
    if any(len(own) > _MOST_SOURCES for own in by_model.values()):
        caption += " The table of results names the model of every source."
    yield TextGrid(("Model", "Method", "Basis", "Sources"), rows, caption)
    if summarised := [each.name for each in found.sources if each.flights and each.flights.summary]:
        yield Paragraph(
            f"The recorded tracks of {listed(summarised, _MOST_SOURCES)} were first reduced to a summary: the length "
            "flown by each class in each cell of ground and layer of height. The model is applied to those cells."
        )
    if stand_ins := dict.fromkeys(
        each.term.aircraft for own in found.sources for each in own.terms if each.term.is_stand_in
    ):
        yield Paragraph(
            "A stand-in is a pattern of crashes that was fitted to one kind of aircraft, and is used for another that "
            f"has none of its own. Here it serves for {in_words(list(map(class_text, stand_ins)))} at airports."
        )
    classes = [
        (
            class_text(name),
            name,
            quantity_text(scene, frame.wingspan, "ft"),
            quantity_text(scene, frame.skid, "ft"),
            quantity_text(scene, found.facility.area(name), "mi2", 3),
        )
        for name in dict.fromkeys(row["aircraft"] for row in found.contributions())
        for frame in [found.facility.airframe(name)]
    ]
    if classes:
        form = "swept over all headings" if scene.is_swept else "as in DOE-STD-3014"
        caption = f"The classes of aircraft, and the effective area of all the structures, {form}."
        yield TextGrid(
            ("Class", "Name in the site file", "Wingspan", "Skid", "Effective area"), classes, caption, (2, 3, 4)
        )


def _equation_parts(results: Sequence[SourceResult]) -> list[str]:
    """Each once. A stand-in names the classes of all the sources together."""
    parts: dict[str, list[str]] = {}
    for part in (part for each in results for part in each.equation.split("; ")):
        start, link, classes = part.partition(f"{STAND_IN} for ")
        parts.setdefault(start + link, []).extend(classes.split(", "))
    return [start + ", ".join(dict.fromkeys(classes)) for start, classes in parts.items()]
