"""Units of altitude as headers and users write them, with any factor: ft, FL, "100s of feet", "m x 1000"."""

import re
from typing import NamedTuple

from geocrash._readers.tables.headers import column_key
from geocrash._units import FOOT


class AltitudeUnit(NamedTuple):
    base: float | None = None  # metres, if a unit is named
    factor: float = 1.0
    is_unclear: bool = False  # The words may hold some other factor.

    @property
    def metres(self) -> float | None:
        return self.base and self.base * self.factor

    def agrees_with(self, stated: "AltitudeUnit") -> bool:
        """To say ft of a column in hundreds of feet is no contradiction."""
        return self.metres == stated.metres or (self.base in (None, stated.base) and stated.factor in (1, self.factor))


FEET, FLIGHT_LEVELS = AltitudeUnit(FOOT), AltitudeUnit(FOOT, 100)
_UNITS = {
    "m|meters?|metres?": AltitudeUnit(1.0),
    "km|kilometers?|kilometres?": AltitudeUnit(1000.0),
    "fl|flight ?levels?|hft": FLIGHT_LEVELS,
    "k ?(ft|feet)|kilofeet": AltitudeUnit(FOOT, 1000),
    "ft|foot|feet": FEET,
}
# A header has lost its signs by now, so 1,000 is "1 000", and ft/100 is "ft per 100".
_FACTORS = {"1 ?000|000|thousand|1e3": 1000.0, "100|00|hundred|1e2": 100.0}
_GLUED = r"(0|alt|altitude)(?=(ft|feet|m|meters|metres|fl|x)(\b|x?10))|(ft|feet)(?=x?10)|\bm(?=x10)"
_FILLERS = r"\b(in|of|units?)\b"
_DATUMS = r"\b(wgs|egm|navd|ngvd) ?[0-9]+"
# Any other number, or word of size, is a factor that only the user can explain.
_UNCLEAR = r"\b(x?[0-9]+[a-z]*|tens?|tenths?|(hundred|thousand)ths?|k|per)\b"


def split_unit(key: str) -> tuple[str, AltitudeUnit]:
    """A column's key without the words of its unit, and as much of the unit as is clear."""
    text = re.sub(_GLUED, r"\g<0> ", key.replace("_", " "))
    units, factors = set(), []
    for words, unit in _UNITS.items():
        text, count = re.subn(rf"\b({words})\b", "", text)
        units |= {unit} if count else set()
    for words, factor in _FACTORS.items():
        text, count = re.subn(rf"\b((x|per|times) ?)?({words})( ?s)?( x)?\b", "", text)
        factors += [factor] * count
    text = re.sub(_FILLERS, "", text)
    units -= {FEET} if FLIGHT_LEVELS in units and factors == [100] else set()  # as in "Flight level (100 ft)"
    stem, unit = "_".join(text.split()), next(iter(units), AltitudeUnit())
    if len(units) > 1 or len({*factors, unit.factor} - {1}) > 1 or re.search(_UNCLEAR, re.sub(_DATUMS, "", text)):
        return stem, AltitudeUnit(is_unclear=True)
    return stem, unit._replace(factor=max([unit.factor, *factors]))


def parse_unit(text: str) -> AltitudeUnit | None:
    """What a user states. It may have any factor, as in "25 ft"."""
    factor = re.fullmatch(r"\s*([0-9]*\.?[0-9]+)\s*([a-zA-Z]+)\s*", text)
    rest, unit = split_unit(column_key(factor[2] if factor else text))
    unit = unit._replace(factor=unit.factor * float(factor[1])) if factor else unit
    return unit if unit.metres and not rest else None
