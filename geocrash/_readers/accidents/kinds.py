"""What an accident's words say: whether it was a crash, and of which class of aircraft."""

import re
import unicodedata
from collections.abc import Iterable
from itertools import zip_longest
from typing import NamedTuple

from geocrash._problem.accidents import AEROPLANE
from geocrash._readers.tables.numbers import MISSING

_YES = r"true|yes|y|t|x|ja|oui|s[ií]|wahr|vrai|verdadero|fatal.*"
_NO = r"false|no|n|f|nein|nee|non|falsch|faux|falso|non[- ]?fatal|serious.*|minor.*|nil|incident|unavailable|unk.*"
_DESTROYED = r"destroyed|dest|written[- ]off|write[- ]off|w/o|hull loss|total loss"
_REPAIRABLE = r"substantial|subs|minor|minr|nil|unk.*|unavailable"
_ENGINES = {
    "ga_turboprop": r"tp|ts|turbo[- ]?(?:prop|shaft).*",
    "ga_turbojet": r"tf|tj|gtfn|jet|(?:geared )?turbo[- ]?(?:fan|jet).*",
    "ga_piston": r"rec.*|piston.*|elec.*",
}
# Gliders, balloons, gyroplanes and ultralights have no class of their own, and take the nearest.
_LIGHT = r"other|gli.*|ball.*|blim.*|gyro.*|ultr.*|microlight|wsft|weight.*|ppar|powered para.*"


class Aircraft(NamedTuple):
    category: str
    engine: str
    rules: str
    damage: str


def _plain(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell).lower().strip(" .")


def was_fatal(cell: str) -> bool | None:
    """From a yes or no, a number of deaths or a level of injury. None if it is none of those."""
    cell = _plain(cell)
    if re.fullmatch(r"[0-9]+(?:[.,]0+)?", cell):
        return bool(re.search("[1-9]", cell))
    if re.fullmatch(_YES, cell):
        return True
    return False if cell in MISSING or re.fullmatch(_NO, cell) else None


def was_destroyed(cell: str) -> bool | None:
    if re.fullmatch(f"{_DESTROYED}|{_YES}|1", cell):
        return True
    return False if cell in MISSING or re.fullmatch(f"{_REPAIRABLE}|{_NO}|0", cell) else None


def tells_nothing(cells: Iterable[str]) -> bool:
    """Of deaths and damage. "None" is an answer here."""
    return all(cell in MISSING - {"none"} or cell.startswith(("unk", "unavailable")) for cell in map(_plain, cells))


def general_aviation(category: str, engine: str, rules: str, damage: str) -> list[Aircraft]:
    """Those aircraft of one accident that did not fly under Part 121. A collision lists several in each cell."""
    rules = re.sub(r"(?i)non-u\.s\.,", "foreign", rules)
    category, engine, rules, damage = map(_plain, (category, engine, rules, damage))
    count = max(category.count(","), damage.count(",")) + 1
    rules = rules if "," in rules else ",".join([rules] * count)
    cells = ([part.strip() for part in cell.split(",")[:count]] for cell in (category, engine, rules, damage))
    aircraft = (Aircraft(*parts) for parts in zip_longest(*cells, fillvalue=""))
    return [each for each in aircraft if not re.search(r"\b121\b", each.rules)]


def class_of(aircraft: Aircraft) -> str:
    """One of the classes, `AEROPLANE`, or "" if the words do not tell."""
    category = aircraft.category
    if category in _ENGINES:
        return category
    if re.fullmatch(r"h[eé]li.*|rotor.*|hubschrauber", category):
        return "helicopter"
    if re.fullmatch(_LIGHT, category):
        return "ga_piston"
    if re.fullmatch(r"air|airplane|aeroplane|fixed[- ]wing|avi[oó]n|flugzeug", category):
        return next((name for name, words in _ENGINES.items() if re.fullmatch(words, aircraft.engine)), AEROPLANE)
    return ""
