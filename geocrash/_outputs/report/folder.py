"""The report's folder: the document, and the files behind it."""

from pathlib import Path

from geocrash._assess.advisories import Advisory
from geocrash._outputs.files.geopackage import frames, write_geopackage
from geocrash._outputs.files.geotiff import write_geotiff
from geocrash._outputs.files.replacing import require_writable, written_whole
from geocrash._outputs.files.summary import provenance, summary
from geocrash._outputs.files.workbook import workbook_bytes
from geocrash._outputs.maps.interactive import build_map
from geocrash._outputs.maps.layers import gather
from geocrash._outputs.maps.page import page_html
from geocrash._outputs.report.appendices import FILES as FILES
from geocrash._outputs.report.document import report_html, report_text
from geocrash._outputs.report.sheets import sheets_of
from geocrash._outputs.report.word import word_bytes
from geocrash._outputs.text import json_text
from geocrash._studies.review import Review


def require_report_folder(folder: Path) -> None:
    require_writable(*(folder / name for name in FILES))


def write_report(review: Review, folder: Path) -> list[Advisory]:
    """All the files or none. Gives the warnings."""
    assessment, surface = review.assessment, review.surface
    others = (case.assessment.notes for case in review.cases)
    origins = provenance(assessment, surface.backdrop.notes, surface.setting.notes, *others)
    text = report_text(review, origins)
    contents = {
        "report.html": report_html(text).encode(),
        "report.docx": word_bytes(text),
        "map.html": page_html(build_map(assessment, surface)).encode(),
        "tables.xlsx": workbook_bytes(sheets_of(review, origins)),
        "result.json": json_text(summary(assessment)).encode(),
    }
    with written_whole(*(folder / name for name in FILES)) as paths:
        drafts = dict(zip(FILES, paths, strict=True))
        for name, content in contents.items():
            drafts[name].write_bytes(content)
        write_geotiff(surface, drafts["surface.tif"])
        write_geopackage(frames(gather(assessment, surface), assessment.scene.frame), drafts["layers.gpkg"])
    return [*review.advisories, *(Advisory(each, "other") for each in surface.warnings)]
