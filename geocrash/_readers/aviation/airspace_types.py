"""The type of an airspace, from the codes of the FAA, OpenAir and openAIP, and which types are military.

OpenAir's codes are those of Naviter's specification, version 2.1. openAIP's numbers are those of its API's schema.
"""

import re
from collections.abc import Iterator, Mapping

_MILITARY = {"MOA", "RESTRICTED", "WARNING", "ALERT", "DANGER"}
_MILITARY |= {"TRA", "TSA", "MTA", "MTR", "MRT", "TRAFR", "MATZ", "MCTR"}
_LETTERS = {"R": "RESTRICTED", "P": "PROHIBITED", "W": "WARNING", "Q": "DANGER"}
_FAA_LETTERS = _LETTERS | {"A": "ALERT", "D": "DANGER"}
_OPENAIR_LETTERS = _LETTERS | {"W": "WAVE WINDOW"} | {letter: f"CLASS {letter}" for letter in "ABCDEFG"}
_SYNONYMS = {"RA": "RESTRICTED", "PA": "PROHIBITED", "WA": "WARNING", "AA": "ALERT", "MILITARY OPERATIONS": "MOA"}
_SYNONYMS |= {"TEMPORARY RESERVED": "TRA", "TEMPORARY SEGREGATED": "TSA", "MILITARY TRAINING": "MTA"}
_NO_TYPE = {"", "CLASS", "SUA", "UNC", "UNCLASSIFIED", "NONE", "OTHER", "CUSTOM", "UNKNOWN"}
# By number. openAIP calls 31, a route that feeds a TRA or a TSA, "TFR", which elsewhere is a flight restriction.
_OPENAIP_TYPES = """OTHER RESTRICTED DANGER PROHIBITED CTR TMZ RMZ TMA TRA TSA FIR UIR ADIZ ATZ MATZ AWY MTR ALERT
WARNING PROTECTED HTZ GSEC TRP TIZ TIA MTA CTA ACCSEC ASRA OFR MRT TRAFR VFRSEC FIS LTA UTA MCTR"""
_OPENAIP_NUMBERS = {str(number): kind for number, kind in enumerate(_OPENAIP_TYPES.split())}
_OPENAIP_CLASSES = _OPENAIR_LETTERS | {str(number): f"CLASS {letter}" for number, letter in enumerate("ABCDEFG")}
# The first OpenAir had few classes, so files put under these whatever it lacked.
_CATCH_ALLS = ("CLASS G", "WAVE WINDOW")


def is_military(kind: str) -> bool:
    return kind in _MILITARY or "MILITARY" in kind.split()


def type_of(cells: Mapping[str, str], name: str) -> str:
    """From a feature's cells by their keys. Where its type and its class differ, the military one is taken."""
    kinds = list(_stated(cells))
    if all(kind in _CATCH_ALLS for kind in kinds):
        kinds += _in_name(name.upper())
    return next(filter(is_military, kinds), kinds[0] if kinds else "UNKNOWN")


def _stated(cells: Mapping[str, str]) -> Iterator[str]:
    is_openaip = any(re.search("icao_?class|reference_?datum", f"{key} {cell}".lower()) for key, cell in cells.items())
    for column, codes in [
        ("type_code", _FAA_LETTERS),
        ("local_type", _FAA_LETTERS),
        ("type", (_OPENAIR_LETTERS if "class" in cells else _LETTERS) | (_OPENAIP_NUMBERS if is_openaip else {})),
        ("airspace_type", _LETTERS),
        ("class", _OPENAIR_LETTERS),
        ("icaoclass", _OPENAIP_CLASSES),
        ("icao_class", _OPENAIP_CLASSES),
    ]:
        text = re.sub(r" \(.*\)$", "", cells.get(column, "").upper().replace("_", " ")).removesuffix(" AREA")
        kind = codes.get(text) or _SYNONYMS.get(text, text)
        if kind not in _NO_TYPE and not kind.isdigit():
            yield kind


def _in_name(name: str) -> Iterator[str]:
    yield from re.findall(r"\b(MOA|TRA|TSA|MTA|MATZ)(?![A-Z])", name)
    if numbered := re.match(r"([RPWA])-?[0-9]{2,4}", name):
        yield _FAA_LETTERS[numbered[1]]
    elif national := re.match(r"[A-Z]{2}[- ]?\(?([RPD])\)?[- ]?[0-9]", name):  # such as ED-R10 or EG D201
        yield _FAA_LETTERS[national[1]]
