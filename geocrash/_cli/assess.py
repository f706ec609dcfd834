"""geocrash assess"""

from typing import Annotated

import typer

from geocrash._cli import options
from geocrash._cli.common import CHECK_FAILED, tell
from geocrash._cli.options import Format
from geocrash._cli.sites import emit, read_inputs, scanning, warn_by_weight
from geocrash._files import at_home
from geocrash._outputs.files.replacing import require_writable, written_whole
from geocrash._outputs.text import csv_text, json_text


def assess(
    site: options.SiteOption,
    case: options.CaseOption = None,
    changes: options.SetOption = None,
    out: Annotated[str | None, typer.Option(metavar="DIR", help="Write the map, JSON and CSV here.")] = None,
    no_map: Annotated[bool, typer.Option("--no-map", help="Write no map.")] = False,
    check: Annotated[bool, typer.Option("--check", help="Exit with status 3 unless the verdict is 'below'.")] = False,
    output: options.FormatOption = Format.TABLE,
    scheduler: options.SchedulerOption = None,
) -> None:
    """The annual frequency of aircraft impact at a site, with a map."""
    from geocrash._assess.calculate import assess_fully
    from geocrash._outputs.files.summary import summary, summary_table
    from geocrash._outputs.terminal.assessment import print_assessment

    inputs = read_inputs(site, case, changes)
    suffixes = ([] if no_map else ["html"]) + ([] if out is None else ["json", "csv"])
    targets = [at_home("maps" if out is None else out) / f"{inputs.document.stem}.{suffix}" for suffix in suffixes]
    if targets:
        require_writable(*targets)
    texts: dict[str, str] = {}
    with scanning(scheduler) as how:
        assessment = assess_fully(inputs, how)
        if not no_map:
            from geocrash._outputs.maps.interactive import map_html

            texts["html"] = map_html(assessment)
    data = summary(assessment)
    table = summary_table(data)
    if out is not None:
        # The mark tells Excel that it is UTF-8.
        texts |= {"json": json_text(data), "csv": "\ufeff" + csv_text(table)}
    with written_whole(*targets) as drafts:
        for draft, text in zip(drafts, texts.values(), strict=True):
            draft.write_bytes(text.encode())  # As bytes, so that Windows does not change the ends of lines.

    emit(output, lambda: print_assessment(assessment), lambda: data, table)
    warn_by_weight(assessment.advisories())
    for target in targets:
        tell(f"Wrote {target}")
    if check and assessment.verdict != "below":
        raise typer.Exit(CHECK_FAILED)
