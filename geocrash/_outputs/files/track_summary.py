"""Writing a summary of tracks."""

from pathlib import Path

from geocrash._errors import InputError
from geocrash._outputs.files.replacing import written_whole
from geocrash._studies.summarise import Summarised


def write_summary(found: Summarised, path: Path) -> None:
    if path.exists() and any(each.exists() and path.samefile(each) for each in found.assessment.notes.files):
        raise InputError(
            "the site reads this file, so it is not overwritten", "Give the summary another name.", file=path
        )
    with written_whole(path) as (draft,):
        draft.write_bytes(found.content)
