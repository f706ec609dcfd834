"""The summary of one source's tracks, to be saved in their place."""

from dataclasses import replace
from typing import NamedTuple

from geocrash._assess.assessment import Assessment
from geocrash._assess.calculate import assess_total
from geocrash._assess.cautions import cautions_for_summary
from geocrash._errors import InputError, cut, suggest
from geocrash._keys.options import TRACK_KEYS
from geocrash._keys.validation import dotted
from geocrash._problem.tracks.summary import TrackSummary
from geocrash._readers.track_summary import plain_option, summary_bytes
from geocrash._site.loading import Inputs
from geocrash._site.reader import Scanning


class Summarised(NamedTuple):
    source: str
    summary: TrackSummary
    content: bytes
    assessment: Assessment


def summarise_source(inputs: Inputs, name: str | None, scanning: Scanning) -> Summarised:
    recorded = [key for key, each in inputs.spec.sources.items() if each.enabled and each.track_files]
    if not recorded:
        raise InputError("no source of this case has tracks", "Add one, or name the case that has.", file=inputs.label)
    if name not in recorded and (name is not None or len(recorded) > 1):
        cause = "several sources have tracks" if name is None else f"no source '{cut(name)}' has tracks"
        raise InputError(cause, f"Name one as the source. {suggest(name or '', recorded)}", file=inputs.label)
    name = name or recorded[0]
    assessment = assess_total(inputs.changed({dotted(("sources", name, "summarise")): True}), scanning)
    result = next(each for each in assessment.every_source if each.name == name)
    assert result.flights is not None
    if (summary := result.flights.summary) is None:
        raise InputError(
            "its model, or an airport that counts its movements, needs each flight, and a summary holds none",
            "Summarise a case with a true-shape model, such as 'exponential' or 'disk'.",
            file=inputs.label,
            place=result.source.key(),
        )
    if summary.cautions is not None:
        raise InputError(
            "its tracks are a summary already", "Copy that file.", file=inputs.label, place=result.source.key()
        )
    options = {key: plain_option(getattr(result.source.traffic, key)) for key in TRACK_KEYS}
    saved = replace(summary, options=options, cautions=tuple(cautions_for_summary(result)))
    return Summarised(name, saved, summary_bytes(saved, result.flights.files), assessment)
