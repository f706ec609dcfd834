"""The crashes that begin in a year, as a product of factors."""

from dataclasses import replace
from typing import NamedTuple

from geocrash._errors import InputError
from geocrash._keys.validation import dotted
from geocrash._keys.values import CountedFrequency
from geocrash._models.fields import Constant, Field
from geocrash._models.terms import EventCount, Factor, FieldDisplay, Term
from geocrash._notes import TOO_HIGH
from geocrash._problem.aircraft import is_default_rate
from geocrash._problem.sources import Source

NO_REDUCTION = FieldDisplay("1", "no reduction with position")


class Initiation(NamedTuple):
    aircraft: str
    factors: tuple[Factor, ...]
    counts: tuple[EventCount, ...] = ()

    def times(self, *factors: Factor) -> "Initiation":
        return self._replace(factors=self.factors + factors)

    def term(self, field: Field | None = None, display: FieldDisplay = NO_REDUCTION, **details: object) -> Term:
        plain = Term(self.aircraft, self.factors, field or Constant(), display, counts=self.counts)
        return replace(plain, **details)  # type: ignore[arg-type]


def at_rate(source: Source, flown: Initiation) -> Initiation:
    """What is flown, times the class's crash rate per unit distance."""
    rate = source.fleet.crash_rate(flown.aircraft)
    label = f"{dotted(('aircraft', flown.aircraft, 'crash_rate'))} (count)"
    counts = () if rate.count is None else (EventCount(repr(rate), label, rate.count),)
    factor = Factor("λ", "crash rate", rate.per_metre, "/mi", is_us_rate=is_default_rate(rate))
    return flown.times(factor)._replace(counts=flown.counts + counts)


def counts_behind(source: Source, frequency: float | None, *key: str, share: float = 1.0) -> tuple[EventCount, ...]:
    """The count behind a frequency that the site file gives as a count over a time."""
    if not isinstance(frequency, CountedFrequency):
        return ()
    if frequency.count == 0:
        source.warn(f"{dotted(key)} has a count of zero, so one is assumed, as in BSC 3.2.14.", TOO_HIGH)
    return (EventCount(source.key(*key), f"{source.key(*key)} (count)", frequency.count or 1, share=share),)


def at_hourly_rate(source: Source, aircraft: str, hours: float, measured_speed: float | None = None) -> Initiation:
    """T β. The rate β is the user's, or else λ times a speed."""
    time = Initiation(aircraft, (Factor("T", "time in flight", hours, "h/yr"),))
    if (hourly := source.fleet.hourly_crash_rate(aircraft, measured_speed)) is not None:
        return time.times(Factor("β", "crash rate", hourly, "/h"))
    if (speed := source.fleet.speed(aircraft, measured_speed)) is None:
        key = dotted(("aircraft", aircraft))
        raise InputError(
            f"flight hours need a crash rate per hour for {aircraft}, and the defaults are per mile",
            f"Add {key}.hourly_crash_rate (in /h) or {key}.speed (in kt, mph or km/h).",
        )
    return at_rate(source, time.times(Factor("v", "speed", speed, "mi/h")))
