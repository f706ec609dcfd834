"""The setting of one assessment: the site's plane, its level, and what has been noted so far."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from geocrash._altitudes import Altitude
from geocrash._errors import InputError
from geocrash._memo import Memo
from geocrash._notes import Notes
from geocrash._projection import Frame
from geocrash._units import base_size

_Value = TypeVar("_Value")


class GroundLevel(NamedTuple):
    """The site's height above sea level. Many assessments need none, so its notes and its fault wait until one does."""

    metres: float | None = None
    notes: Notes | None = None
    fault: InputError | None = None


@dataclass(frozen=True)
class Scene:
    frame: Frame
    ground: GroundLevel = field(default_factory=GroundLevel)
    extent: float = 0.0
    is_swept: bool = False  # effective areas are swept over all headings, and not DOE's
    display_unit: str = "mi"
    notes: Notes = field(default_factory=Notes)
    memo: Memo = field(default_factory=Memo)
    takes_shielding: bool = True  # with swept areas, an impact counts only for the first structure that is met

    def remember(self, key: Hashable, compute: Callable[[Notes], _Value]) -> _Value:
        return self.memo.get(key, compute, self.notes)

    def length_text(self, metres: float) -> str:
        unit = ("m" if self.display_unit == "km" else "ft") if 0 < metres < 99.5 else self.display_unit
        return f"{float(f'{metres / base_size(unit):.3g}'):g} {unit}"

    @property
    def elevation(self) -> float | None:
        if self.ground.fault is not None:
            raise self.ground.fault
        if self.ground.notes is not None:
            self.notes.absorb(self.ground.notes)
        return self.ground.metres

    def require_elevation(self) -> float:
        if self.elevation is None:
            raise InputError(
                "an altitude must be measured from the site, whose elevation is not given",
                "Add 'elevation' or 'terrain' at the top of the site file.",
            )
        return self.elevation

    def height_above_site(self, altitude: Altitude) -> float:
        """Ground is taken as level with the site."""
        if altitude.reference == "AGL":
            return altitude.metres
        return altitude.metres - self.require_elevation()
