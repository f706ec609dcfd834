"""What stands beside a total: its verdict, the traffic that is not known, and the credits that it takes."""

import math
from typing import Literal, NamedTuple

from geocrash._assess.rows import BreakEvenRow, CreditRow
from geocrash._problem.aviation import FeatureKind

Verdict = Literal["below", "exceeds", "incomplete"]
CreditKind = Literal["factor", "exclude", "in_use", "shielding"]
# Ordinary traffic stands for a count that nobody has. A known count may lack a source or a crash rate.
Basis = Literal["ordinary", "known", "example"]


class BreakEven(NamedTuple):
    """Traffic of one feature that is not in the total, or is in it only as an example. All amounts are per year."""

    kind: FeatureKind | Literal["source"]  # the last is for a source whose place is not in the aviation data
    id: str
    name: str
    clearance: float | None
    basis: Basis
    aircraft: tuple[str, ...]
    unit: str  # "movements", "flights" or "flight hours"
    traffic: float
    frequency: float  # that this traffic gives
    break_even: float  # the traffic at which the total reaches the threshold; infinite if no crash reaches the site
    shares: tuple[float, ...] = ()  # of each class in the movements that were tried

    @property
    def is_counted(self) -> bool:
        return self.basis == "example"

    def row(self) -> BreakEvenRow:
        return BreakEvenRow(
            kind=self.kind,
            id=self.id,
            name=self.name,
            clearance_m=self.clearance,
            basis=self.basis,
            aircraft=list(self.aircraft),
            shares=list(self.shares),
            unit=self.unit,
            traffic_per_year=self.traffic,
            frequency_per_year=self.frequency,
            in_total=self.is_counted,
            break_even_per_year=self.break_even if math.isfinite(self.break_even) else None,
        )


class Completeness(NamedTuple):
    """What decides between "below" and "incomplete"."""

    break_even: tuple[BreakEven, ...] = ()  # those that give the most come first
    failed_screens: tuple[str, ...] = ()  # the checks that are not met, and whose feature has no frequency

    @property
    def uncounted(self) -> list[BreakEven]:
        return [each for each in self.break_even if not each.is_counted]

    @property
    def uncounted_frequency(self) -> float:
        return math.fsum(each.frequency for each in self.uncounted)


def verdict_of(frequency: float, threshold: float, uncounted: float = 0.0, *, fails_screen: bool = False) -> Verdict:
    """`uncounted` is what the features that were left out would add, with ordinary traffic where they have no count."""
    if frequency > threshold:
        return "exceeds"
    return "incomplete" if not frequency or fails_screen or frequency + uncounted > threshold else "below"


class Credit(NamedTuple):
    """Something in the site file that lowers the total."""

    kind: CreditKind
    subject: str  # a source, or for `in_use` and shielding a structure
    frequency: float  # of the subject, with the credit
    without: float  # the same, without this kind of credit
    origin: str | None = None
    value: float | None = None  # of `factor` or `in_use`

    @property
    def size(self) -> float:
        return self.without - self.frequency

    def row(self) -> CreditRow:
        return CreditRow(
            kind=self.kind,
            subject=self.subject,
            value=self.value,
            frequency_per_year=self.frequency,
            without_per_year=self.without,
            credit_per_year=self.size,
            origin=self.origin,
        )


class Credits(NamedTuple):
    taken: tuple[Credit, ...]  # the largest first
    total_without: float  # with none of them
    alone: tuple[float, ...]  # each structure's frequency if no other shielded it
