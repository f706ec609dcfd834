"""What the commands that read a site share."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from geocrash._cli.common import tell, warn_all
from geocrash._cli.options import Format
from geocrash._outputs.text import csv_text, json_text
from geocrash._table import Table

if TYPE_CHECKING:
    from geocrash._assess.advisories import Advisory
    from geocrash._site.loading import Inputs
    from geocrash._site.reader import Scanning


def read_inputs(site: str, case: str | None, assignments: Sequence[str] | None) -> "Inputs":
    from geocrash._site.loading import open_document, select, typed_changes
    from geocrash._site.references import check_document

    document = open_document(site)
    check_document(document)
    return select(document, case, typed_changes(assignments))


@contextmanager
def scanning(scheduler: str | None) -> Iterator["Scanning"]:
    from geocrash._cli.progress import progress
    from geocrash._site.reader import Scanning
    from geocrash._tracks.scanning.cluster import connect

    with connect(scheduler) as client, progress("Scanning tracks") as report:
        yield Scanning(client, report)


def emit(output: Format, show: Callable[[], None], data: Callable[[], Any], table: Table[Any]) -> None:
    if output is Format.TABLE:
        show()
    else:
        print(json_text(data()) if output is Format.JSON else csv_text(table), end="")


def warn_by_weight(advisories: Sequence["Advisory"]) -> None:
    from geocrash._outputs.headline import WEIGHT_TITLES, by_weight

    for weight, texts in by_weight(advisories).items():
        tell(f"{WEIGHT_TITLES[weight]}:")
        warn_all(texts)
