"""The report's appendices: the worked equations, the inputs, and how the files were read."""

from collections.abc import Iterator, Mapping
from typing import Any

from geocrash._assess.assessment import Assessment, SourceResult
from geocrash._outputs import headline, working
from geocrash._outputs.measures import input_blocks, number_text, quantity_text
from geocrash._outputs.report import charts
from geocrash._outputs.report.content import Block, Bullets, Heading, Paragraph, TextGrid, figure, grid_from
from geocrash._outputs.wording import class_text, frequency_text
from geocrash._studies.review import Review

FILES = {
    "report.html": "This document, for a browser",
    "report.docx": "This document, for Word",
    "map.html": "The interactive map",
    "surface.tif": "The frequency over the region: the total, then each source",
    "layers.gpkg": "The map's layers, for QGIS or ArcGIS",
    "tables.xlsx": "The tables, in metres and years",
    "result.json": "The result, for scripts",
}


def appendices(review: Review, origins: Mapping[str, Any]) -> Iterator[Block]:
    found = review.assessment
    yield Heading("The calculation", 1, "equations", is_appendix=True, starts_page=True)
    yield Paragraph(
        "Each line is a crash density times an effective area. Its numbers multiply out to the frequency beside them, "
        "and a source's lines add up to its frequency."
    )
    for result in [*found.by_share, *found.every_source[len(found.sources) :]]:
        yield from _source(result, review.surface.grid.edge)
    yield Heading("Effective areas", 1, "areas", is_appendix=True)
    yield from _areas(found)
    yield Heading("Inputs and their origins", 1, "inputs", is_appendix=True)
    yield from _inputs(found, origins)
    yield Heading("Files and provenance", 1, "provenance", is_appendix=True)
    yield from _provenance(review, origins)


def _source(result: SourceResult, edge: float) -> Iterator[Block]:
    apart = "" if result.model.hazard == "aircraft" else ", apart from the total"
    yield Heading(f"{result.name}: {frequency_text(result.frequency)} a year{apart}")
    remarks = {
        f"Model {result.model.name}: {result.equation}.": True,
        "It cannot vary with position.": not result.varies,
        "The tracks are SYNTHETIC.": result.is_synthetic,
        "No traffic reaches the site.": not result.terms,
    }
    yield Paragraph(" ".join(text for text, holds in remarks.items() if holds), leads_on=bool(result.terms))
    for each in working.equations(result):
        yield Paragraph("\n".join(filter(None, (each.symbols, each.spatial))), "formula")
        yield Paragraph(
            "; ".join(f"{symbol}: {meaning}" for symbol, meaning in each.meanings) + ".", "quiet", leads_on=True
        )
        rows = [
            (line.label, "\n".join(filter(None, (line.numbers, line.spatial))), line.frequency) for line in each.lines
        ]
        yield TextGrid(("Term", "With its numbers", "Frequency"), rows, numeric=(2,))
    if result.flights is not None:
        caption = f"Distances of closest approach, of the flights in {result.name} that come within range."
        yield from figure(charts.approaches_chart(result, result.range or edge), caption)
    for title, table in result.tables.items():
        if table:
            yield grid_from(result.source.scene, table, f"{title.replace('_', ' ').capitalize()}, of {result.name}.")


def _areas(found: Assessment) -> Iterator[Block]:
    scene, facility = found.scene, found.facility
    if scene.is_swept:
        yield Paragraph(
            "Each footprint is swept by the wings, the shadow and the skid, and averaged over headings. Overlaps count "
            "once, for the structure that the aircraft meets first."
        )
    else:
        yield Paragraph(
            "The area is DOE-STD-3014's footprint, shadow and skid, at the worst heading (BSC Eq. 12 and 13), times "
            "the count and the share of time in use."
        )
        yield Paragraph(working.AREA_EQUATION, "formula")
    sizes = "" if scene.is_swept else "L, W, H: length, width and height; D: diagonal, √(L² + W²); "
    unit = "m" if scene.display_unit == "km" else "ft"
    yield Paragraph(f"{sizes}G: wingspan; φ: impact angle; S: skid. Lengths are in {unit}.", "quiet")
    terms = (each.term for result in found.every_source for each in result.terms)
    for aircraft in dict.fromkeys(term.aircraft for term in terms if term.area is None):
        frame, total, name = facility.airframe(aircraft), facility.area(aircraft), class_text(aircraft)
        wingspan, skid = (quantity_text(scene, length, "ft") for length in (frame.wingspan, frame.skid))
        rows = [*working.area_lines(facility, aircraft)]
        rows.append(("A", quantity_text(scene, total, "mi2", 5), quantity_text(scene, total, "ft2", 5)))
        caption = f"For {name}, with G = {wingspan}, cot φ = {number_text(frame.cot_impact_angle)} and S = {skid}."
        yield TextGrid(("Structure", "With its numbers", "Area"), rows, caption, (2,), (len(rows) - 1,))


def _inputs(found: Assessment, origins: Mapping[str, Any]) -> Iterator[Block]:
    rows = [
        (
            name,
            ("; " if name.startswith("structures") else "\n").join(f"{key} = {value}" for key, value in pairs),
            origin,
        )
        for name, pairs, origin in input_blocks(found.inputs)
    ]
    yield TextGrid(("Table", "Keys", "Origin"), rows, "The site file's keys, as written.")
    if changes := [f"{key} = {value}" for key, value in origins["changes"].items()]:
        yield Paragraph("These keys were changed for this run:")
        yield Bullets(changes)
    keys: dict[tuple[str, str], list[str]] = {}
    for each in origins["defaults"]:
        keys.setdefault((each["value"], each["origin"]), []).append(each["key"])
    if keys:
        defaults = [("\n".join(own), value, origin) for (value, origin), own in keys.items()]
        yield TextGrid(("Key", "Value", "Origin"), defaults, "The defaults that were used.")


def _provenance(review: Review, origins: Mapping[str, Any]) -> Iterator[Block]:
    libraries = " and ".join(f"{name.upper()} {version}" for name, version in origins["libraries"].items())
    yield Paragraph(f"geocrash {origins['version']} made this document, with {libraries}.")
    if origins["files"]:
        files = [(each["path"], each["sha256"]) for each in origins["files"]]
        yield TextGrid(("File", "SHA-256"), files, "The files that were read, for any case or map.")
    notes = headline.by_weight(review.advisories).get("reading", [])
    for result in (each for each in review.assessment.every_source if each.flights is not None):
        assert result.flights is not None
        notes.append(f"The tracks of {result.name}: {'. '.join(result.flights.tracks.account.lines())}.")
    yield Heading(headline.WEIGHT_TITLES["reading"], anchor="reading")
    yield Bullets(notes) if notes else Paragraph("There is none.")
    if origins["crs_operations"]:
        yield Heading("Changes of coordinates")
        yield Bullets(origins["crs_operations"])
    yield Heading("The files that go with this document")
    yield TextGrid(("File", "What it holds"), list(FILES.items()))
