"""What is found of one candidate location."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from geocrash._assess.findings import Verdict


@dataclass(frozen=True)
class CandidateResult:
    by_source: dict[str, float] = field(default_factory=dict)
    density: float = math.nan
    reason: str = ""  # why it could not be assessed
    warnings: Sequence[str] = ()
    example_share: float = 0.0
    stand_in_share: float = 0.0
    us_rates_abroad_share: float = 0.0
    airports_left: tuple[float, str] = (math.inf, "")  # the least clearance, and the names, of those with no source
    verdict: Verdict | None = None
    why_incomplete: str = ""
    without_credits: float = math.nan

    @property
    def frequency(self) -> float:
        return math.nan if self.reason else math.fsum(self.by_source.values())


def not_counted(identifier: str) -> str:
    """Why a candidate is incomplete, from the feature that would add the most."""
    return f"{identifier} is not counted"
