"""Latitudes and longitudes as people type them."""

import re
from typing import NamedTuple

from geocrash._errors import InputError


class _Axis(NamedTuple):
    name: str
    letters: str  # the positive hemisphere, then the negative
    limit: int
    example: str


_LATITUDE = _Axis("latitude", "NS", 90, "36.8236 or 36 49 25 N")
_LONGITUDE = _Axis("longitude", "EW", 180, "-116.4169 or 116 25 01 W")
_LONGEST = 120
_SIGNS = str.maketrans(
    dict.fromkeys("−–—‐‑", "-") | dict.fromkeys("º˚⁰", "°") | dict.fromkeys("′’‘´`ʹ", "'") | dict.fromkeys("″”“ʺ", '"')
)
_WORDS = [
    (r"(?<![a-z])(?:lat(?:itude)?|lon(?:g|gitude)?)(?![a-z])[.:=]?", ""),
    (r"(?<![a-z])(n)orth|(?<![a-z])(s)outh|(?<![a-z])(e)ast|(?<![a-z])(w)est", r"\1\2\3\4"),
    (r"(?<=[0-9]) ?(?:degrees?|deg\.?|d)", "°"),
    (r"(?<=[0-9]) ?(?:seconds?|secs?\.?|'')", '"'),
    (r"(?<=[0-9])(m ?[0-9.,]+)(?-i:s)", r'\1"'),  # A small s means seconds only after an m for minutes.
    (r"(?<=[0-9]) ?(?:minutes?|mins?\.?|m(?! ?[0-9.,]+S$))", "'"),
    (r"(?<=[0-9])([°'\"])([.,][0-9]+)", r"\2\1"),  # 25".3 is 25.3"
]
_PART = r"([0-9]+(?:\.[0-9]*)?|\.[0-9]+)"
_ANGLE = re.compile(rf"{_PART}(?:(?: ?[°:-] ?| ){_PART}(?:(?: ?[':-] ?| ){_PART} ?\"?| ?'?)| ?°?)")
_DECIMAL = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-][0-9]+)?")
_SIGNED = re.compile(r"(?:([NSEW])\.? ?)?([+-]?) ?(.*?)(?: ?([NSEW])\.?)?")


def parse_latitude(text: str) -> float:
    """Degrees north, from decimal degrees or from degrees, minutes and seconds."""
    return _parse(text, _LATITUDE)


def parse_longitude(text: str) -> float:
    """Degrees east, from decimal degrees or from degrees, minutes and seconds."""
    return _parse(text, _LONGITUDE)


def _tidy(text: str) -> str:
    tidy = " ".join(text.translate(_SIGNS).split())
    for pattern, replacement in _WORDS:
        tidy = re.sub(pattern, replacement, tidy, flags=re.IGNORECASE)
    return tidy.strip().upper()


def _unpack(body: str, axis: _Axis) -> str:
    """Set apart the parts of 364925, 3649.4 and 36.49.25."""
    if dotted := re.fullmatch(r"([0-9]{1,3})\.([0-9]{2})\.([0-9]{2}(?:\.[0-9]+)?)", body):
        return " ".join(dotted.groups())
    degrees = "{2}" if axis is _LATITUDE else "{2,3}"
    packed = re.fullmatch(rf"([0-9]{degrees})([0-9]{{2}})([0-9]{{2}})?(\.[0-9]+)?", body)
    return " ".join(filter(None, packed.groups()[:3])) + (packed[4] or "") if packed else body


def _sexagesimal(text: str, axis: _Axis) -> float:
    def refused(why: str) -> InputError:
        garbled = (
            "" if text.translate(_SIGNS).replace("°", "").isascii() else ' If it looks garbled, set encoding = "...".'
        )
        return InputError(f"'{text[:_LONGEST]}' is not a {axis.name}{why}", f"Write it as in {axis.example}.{garbled}")

    signed = _SIGNED.fullmatch(_tidy(text).replace(",", ".")) if len(text) <= _LONGEST else None
    if not signed or (signed[1] and signed[4]):
        raise refused("")
    letter, sign = signed[1] or signed[4], signed[2]
    angle = _ANGLE.fullmatch(_unpack(signed[3], axis) if letter else signed[3])
    if not angle:
        raise refused("")
    if letter and letter not in axis.letters:
        raise refused(f": it is marked {letter}, so latitude and longitude may be swapped")
    if letter and sign and (sign == "-") != (letter == axis.letters[1]):
        raise refused(": its sign and its hemisphere disagree")
    parts = [part for part in angle.groups() if part]
    if any("." in part for part in parts[:-1]):
        raise refused(": only its last part may have decimals")
    # Programs round 59.96 up to 60.0, and do not carry it. A person who types 60 has more likely slipped.
    minutes, seconds = (*map(float, parts), 0.0, 0.0)[1:3]
    most, is_computed = max(seconds, minutes + seconds / 60), ":" in text or "." in parts[-1]
    if most > 60 or (most == 60 and not is_computed):
        raise refused(": minutes and seconds are below 60")
    degrees: float = sum(float(part) / 60**place for place, part in enumerate(parts))
    return -degrees if sign == "-" or letter == axis.letters[1] else degrees


def _parse(text: str, axis: _Axis) -> float:
    text = str(text).strip()
    degrees = float(text) if len(text) <= _LONGEST and _DECIMAL.fullmatch(text) else _sexagesimal(text, axis)
    if abs(degrees) > axis.limit:
        raise InputError(
            f"the {axis.name} '{text}' is not between -{axis.limit} and {axis.limit}",
            f"Check that latitude and longitude are not swapped, and write it as in {axis.example}.",
        )
    return degrees


def _halves(text: str) -> list[str]:
    lettered = re.fullmatch(r"([^NSEW]+[NSEW])\.?[ ,;/]*([^NSEW]+[NSEW]\.?)", text) or re.fullmatch(
        r"([NSEW][^NSEW]+?)[ ,;/]*([NSEW][^NSEW]+)", text
    )
    if lettered:
        return list(lettered.groups())
    for separator in (";", "/", ", ", " ", ","):
        halves = [half.strip(" ,") for half in text.split(separator)]
        # "36 49" could be one angle, so a bare space parts only decimal numbers.
        if len(halves) == 2 and (separator != " " or all(re.search("[.,][0-9]", half) for half in halves)):
            return halves
    return []


def parse_position(text: str) -> tuple[float, float]:
    """(latitude, longitude) from "LAT,LON". Hemisphere letters may put the longitude first."""
    halves = _halves(_tidy(text.strip().strip("()[]"))) if len(text) <= 2 * _LONGEST else []
    if not halves:
        raise InputError(
            f"'{text[:_LONGEST]}' is not a latitude and a longitude",
            'Write them as in 36.8236,-116.4169 or "36 49 25 N, 116 25 01 W".',
        )
    if re.search("[EW](?![+-])", halves[0]) and re.search("[NS]", halves[1]):
        halves.reverse()
    return parse_latitude(halves[0]), parse_longitude(halves[1])
