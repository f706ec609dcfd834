"""What the models of tracks share: which flights count, as what class, and how many a year."""

from collections.abc import Callable
from dataclasses import replace
from itertools import product

from geocrash._models.initiation import Initiation, at_rate, counts_behind
from geocrash._models.terms import Density, Factor, Option, Term
from geocrash._models.traffic.tracks import Tracks, groups_of, has_rate
from geocrash._notes import count_text
from geocrash._problem.sources import Source
from geocrash._problem.tracks.account import Account
from geocrash._problem.tracks.recorded import Group, RecordedFlights
from geocrash._problem.tracks.trackset import HELICOPTER, UNKNOWN
from geocrash._units import base_size

# For one group as one class: lists of options, of each of which the worst counts.
Build = Callable[[Source, Group, str], list[list[Option]]]


def refuse_area(source: Source) -> None:
    source.traffic.refuse("area", "exclude", because="with tracks, except under flight_hour_density")


def yearly(source: Source, group: Group, aircraft: str) -> Initiation:
    """n λ."""
    counts = counts_behind(
        source, source.traffic_as(Tracks).added.get(group.label), "added", group.label, share=group.added_share
    )
    flights = Factor("n", "flights a year for each flight seen", group.weight, "/yr")
    return at_rate(source, Initiation(aircraft, (flights,), counts))


def density_of_groups(source: Source, build: Build) -> Density:
    flights = source.flights
    assert flights is not None
    _note_classes(source, flights)
    _check_observed(source, flights.tracks.account)
    worst_of: list[list[Option]] = []
    for group in groups_of(source, flights):
        if group.label != UNKNOWN:
            worst_of += build(source, group, group.label)
            continue
        options: list[Option] = []
        for aircraft in group.candidates:
            for parts in product(*build(source, group, aircraft)):
                options.append(tuple(_noted(term, group.note) for part in parts for term in part))
        worst_of.append(options)
    return Density((), worst_of=worst_of)


def _noted(term: Term, note: str) -> Term:
    return replace(term, label=", ".join(filter(None, (note, term.label))))


def _check_observed(source: Source, account: Account) -> None:
    """A recording of n days touches n or n + 1 dates, or twice that if it was made a day at a time."""
    days, span = source.traffic_as(Tracks).observed / base_size("d"), account.span_s
    stated, too_low = (
        f"'observed' is {days:.4g} days, but the tracks",
        "If files are missing, the result is too low.",
    )
    if 0 < account.days_seen < 0.9 * days:
        source.warn(f"{stated} hold positions on only {account.days_seen}. {too_low}")
    elif span is not None and span / 86400 < days / 2:
        source.warn(f"{stated} span only {span / 3600:.3g} hours. {too_low}")
    elif account.days_seen > 2 * days + 1:
        source.warn(f"{stated} hold positions on {account.days_seen}. Check it.")


def _note_classes(source: Source, flights: RecordedFlights) -> None:
    total = len(flights.tracks.aircraft)
    if not total:
        source.warn(
            "no flight comes within range of the site. Check that the tracks cover it, and their axes and signs."
        )
    helicopters = int(flights.tracks.counts[flights.classes == HELICOPTER].sum())
    if helicopters and not has_rate(source, HELICOPTER):
        source.scene.notes.left_out(
            f"Helicopters in {source.name} ({count_text(helicopters, 'flight')}) were not assessed: "
            "they have no rate per mile, and get the stand-off check.",
            "the helicopters in the tracks",
        )
