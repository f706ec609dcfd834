"""Floors and ceilings: above the sea, above the ground, or as flight levels."""

import math
import re
from dataclasses import dataclass
from typing import Literal

from geocrash._errors import InputError
from geocrash._units import FOOT

Reference = Literal["MSL", "AGL", "FL"]

_REMEDY = 'Write it as in "14000 ft MSL", "100 ft AGL", "FL180", "surface" or "unlimited".'
_SURFACE = {"sfc", "surface", "gnd", "ground", "ground level"}
_UNLIMITED = {"unlimited", "unltd", "unlim", "unl"}
_METRES = dict.fromkeys(["ft", "f", "feet", "foot", "'"], FOOT) | {"km": 1000.0}
_METRES |= dict.fromkeys(["m", "meter", "meters", "metre", "metres"], 1.0)
_SEA = ["msl", "amsl", "asl", "alt", "above sea level", "above mean sea level"]
_GROUND = ["agl", "agnd", "asfc", "above ground", "above ground level", "above the ground", "above the surface"]
_GROUND += sorted(_SURFACE)
_STANDARD = ["std"]  # on the standard setting of the altimeter, as flight levels are
# Whether the limit itself belongs to the airspace makes no difference to a height.
_QUALIFIER = re.compile(r"^(?:(?:up )?to,? (?:but not|and) including,? |up to |below |under |above |from |<=? ?|>=? ?)")
_LEVEL = re.compile(r"(?:fl|flight level) ?([0-9]{1,3})(?: std)?|([0-9]{1,3}) ?fl")
_HEIGHT = re.compile(
    rf"(-?[0-9][0-9,. ]*?) ?({'|'.join(_METRES)})?\.? ?\(?({'|'.join(_SEA + _GROUND + _STANDARD)})?\)?"
)


@dataclass(frozen=True)
class Altitude:
    """A height and what it is measured from. A flight level holds its height in the standard atmosphere."""

    metres: float
    reference: Reference

    def above_sea(self, ground_m: float) -> float:
        """Metres above sea level, where the ground is at `ground_m`."""
        return self.metres + ground_m if self.reference == "AGL" else self.metres

    def __str__(self) -> str:
        feet = self.metres / FOOT
        if math.isinf(feet):
            return "unlimited"
        if self.reference == "FL" and abs(feet - round(feet, -2)) < 1e-6 and feet < 99_950:
            return f"FL{feet / 100:03.0f}"
        if self.reference == "AGL" and feet == 0:
            return "surface"
        number, unit = (feet, "ft") if abs(feet - round(feet)) < 1e-6 else (self.metres, "m")
        # Three decimals would look like a group of thousands.
        digits = re.sub(r"(\.[0-9]{3})$", r"\g<1>0", f"{number:.6f}".rstrip("0").rstrip("."))
        return f"{digits} {unit} {'STD' if self.reference == 'FL' else self.reference}"


def _number(digits: str, unit: str, text: object) -> float:
    # Nobody gives a limit in feet to three decimals, so "14,000 ft" is plain. "1,500 km" and "1.500 m" are not.
    if re.fullmatch(r"-?[1-9][0-9]{0,2}(?:[, ][0-9]{3})+", digits) and unit != "km":
        return float(re.sub("[, ]", "", digits))
    if re.fullmatch(r"-?[0-9]+(?:\.[0-9]+)?", digits) and (
        unit == "km" or not re.fullmatch(r"-?[1-9][0-9]{0,2}\.[0-9]{3}", digits)
    ):
        return float(digits)
    raise InputError(
        f"the number in '{text}' reads differently from country to country",
        "Write it with a decimal point and no thousands separator.",
    )


def parse_altitude(text: object, *, unit: str | None = None, reference: Reference | None = None) -> Altitude:
    """Read "14000 ft MSL", "100 ft AGL", "FL180", "surface" or "unlimited".

    `unit` and `reference` stand in for missing ones, where a format or a column's header defines them.
    """
    words = _QUALIFIER.sub("", " ".join(str(text).lower().replace("−", "-").replace("’", "'").split()))
    if words in _SURFACE:
        return Altitude(0.0, "AGL")
    if words in _UNLIMITED:
        return Altitude(math.inf, "MSL")
    if level := _LEVEL.fullmatch(words):
        return Altitude(int(level[1] or level[2]) * 100 * FOOT, "FL")
    height = _HEIGHT.fullmatch(words) if len(words) < 60 else None
    if not height:
        raise InputError(f"'{str(text)[:60]}' is not an altitude", _REMEDY)
    unit = height[2] or unit
    number = _number(height[1], unit or "", text)
    if unit not in _METRES and not (number == 0 and height[3]):
        raise InputError(f"the altitude '{text}' has no unit", _REMEDY)
    if height[3]:
        reference = "MSL" if height[3] in _SEA else "FL" if height[3] in _STANDARD else "AGL"
    if reference is None:
        raise InputError(f"the altitude '{text}' does not say whether it is above the sea or the ground", _REMEDY)
    if number < 0 and reference != "MSL":
        raise InputError(f"the altitude '{text}' is below the ground", _REMEDY)
    return Altitude(number * _METRES.get(unit or "", 0.0), reference)


def parse_feet_above_sea(text: str) -> Altitude:
    """For formats whose limits are feet above the sea unless they say otherwise. A bare 0 is the ground."""
    return parse_altitude("surface" if text == "0" else text, unit="ft", reference="MSL")
