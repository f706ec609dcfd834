"""The rows of an assessment's tables. Stored results depend on these keys: add, never rename."""

from typing import TypedDict


class ContributionRow(TypedDict):
    source: str
    aircraft: str
    model: str
    effective_area_m2: float
    density_per_m2_year: float
    frequency_per_year: float
    reach: float | None
    reach_at_location: float | None
    nearest_distance_m: float | None


class SourceRow(TypedDict):
    source: str
    model: str
    equation: str
    frequency_per_year: float
    nearest_distance_m: float | None
    crash_range_m: float | None
    varies_with_position: bool
    whole_path_frequency_per_year: float | None
    origin: str | None


class StructureRow(TypedDict):
    structure: str
    count: int
    frequency_per_year: float
    unshielded_frequency_per_year: float | None  # as if it stood alone
    sources: list[dict[str, str | float]]


class ScreenedRow(TypedDict):
    kind: str
    id: str
    name: str
    distance_m: float
    bearing_deg: float
    clearance_m: float
    outcome: str
    sources: list[str]
    frequency_per_year: float | None
    break_even_per_year: float | None
    break_even_unit: str | None


class BreakEvenRow(TypedDict):
    kind: str
    id: str
    name: str
    clearance_m: float | None
    basis: str
    aircraft: list[str]
    shares: list[float]
    unit: str
    traffic_per_year: float
    frequency_per_year: float
    in_total: bool
    break_even_per_year: float | None


class CreditRow(TypedDict):
    kind: str
    subject: str
    value: float | None
    frequency_per_year: float
    without_per_year: float
    credit_per_year: float
    origin: str | None


class AreaRow(TypedDict):
    """The parts are DOE's, for one structure. The total counts them all."""

    structure: str
    aircraft: str
    count: int
    in_use: float
    footprint_m2: float | None
    shadow_m2: float | None
    skid_m2: float | None
    effective_area_m2: float
