"""What the airport model says of movements that it cannot assess, and of runways that it cannot place well."""

from collections.abc import Callable, Sequence

from geocrash._models.airports.movements import Movements
from geocrash._notes import IN_PROPORTION, listed, remark
from geocrash._problem.airfields import Airfield, Strip
from geocrash._problem.sources import Source
from geocrash._problem.standards import MILITARY, DoeStandard, TypedStandard
from geocrash._problem.tracks.trackset import HELICOPTER

_CLOSE_BY = 8000.0  # metres, within which the exact place of a runway matters; geocrash's own choice


def note_unrated(source: Source, unrated: Sequence[tuple[Airfield, Movements]], *, is_all: bool) -> None:
    for what in dict.fromkeys(each.note or each.candidates[0] for _, each in unrated):
        own = [(airfield, each) for airfield, each in unrated if (each.note or each.candidates[0]) == what]
        total = sum(each.per_year for _, each in own)
        counts = [f"{each.per_year:,.0f} at {airfield.title}" for airfield, each in own]
        where = f": {listed(counts, 8, '; ')}" if len(own) > 1 else f" at {own[0][0].title}"
        classes = " or ".join(own[0][1].candidates or MILITARY)
        remedy = f"Give {classes} a rate under the model's 'rates', or name a 'standard'."
        if own[0][0].is_heliport:
            remedy = f"To use civil rates, give the heliport a source, and state them there as {HELICOPTER} movements."
        words = what.replace("_", " ")
        text = f"{total:,.0f} movements a year ({words}) have no crash rate, and were not assessed{where}. {remedy}"
        kind = f"these movements a year ({words}) have no crash rate, and were not assessed: {{}}. {remedy}"
        source.left_out(remark(text, kind=kind, details=counts), "military movements at airports")
    if unrated and is_all:
        source.warn("none of its movements has a crash rate, so it adds nothing. See what was not assessed.")


def note_untabled(source: Source, untabled: Sequence[tuple[Airfield, Movements]]) -> None:
    if untabled:
        counts = [
            f"{each.per_year:,.0f} ({(each.note or each.candidates[0]).replace('_', ' ')}) at {airfield.title}"
            for airfield, each in untabled
        ]
        source.left_out(
            "the standard's table has NA at the site's distance for these movements a year, so they were not assessed: "
            f"{listed(counts, 8, '; ')}. Move them to a source with no 'standard', and give military aircraft 'rates'.",
            "movements for which the standard's table has no value",
        )


def warn_of_runways(source: Source, airfields: Sequence[Airfield], standard: TypedStandard | None) -> None:
    def having(is_so: Callable[[Strip], bool], within: float) -> str:
        chosen = (each for each in airfields if not each.is_heliport and any(map(is_so, each.strips)))
        return listed([each.title for each in chosen if source.facility.clearance(each.geometry) <= within], 5, "; ")

    remedy = "Give the ends of the runways under 'runways', or newer files under 'data'."
    is_grid = isinstance(standard, DoeStandard)
    reach = standard.range if standard and is_grid else _CLOSE_BY
    if names := having(lambda strip: not strip.length and not strip.is_pad, reach):
        method = "DOE's matrices need one, so geocrash's own method is used there" if is_grid else ""
        source.warn(
            f"the data do not say which way a runway lies at {names}. "
            f"{method or 'Its crashes are spread evenly in all directions'}. {remedy}"
        )
    if names := having(lambda strip: strip.given.is_estimated and strip.length > 0, _CLOSE_BY):
        kind = f"a runway of {{}} is placed by its number and length, since the data lack its ends. {remedy}"
        source.warn(remark(kind.replace("{}", names), IN_PROPORTION, kind=kind, details=[names]))
