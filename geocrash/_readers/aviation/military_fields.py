"""Which airfields are military. Most lists say so only by the name."""

import re
import unicodedata
from collections.abc import Iterable

# The FAA's codes of ownership, in NASR and in form 5010: Air Force, Navy, Army and Coast Guard, and private
_MILITARY_OWNERS, _PRIVATE_OWNER = ("MA", "MN", "MR", "CG"), "PR"

# These are the forms found in NASR and OurAirports. Initials count only in capitals: "nas" and "Raf" are words too.
_INITIALS = re.compile(
    r"\b(?:AAF|AASF|AFB|AFS|AHP|ANGB|ANGS|ARB|ARNG|CGAS|JNGB|JRB|LRRS|MCAF|MCALF|MCAS|MCOLF|NAF|NALF|NAS|NAWS|NOLF|OLF"
    r"|PMRF|SFB|SFS|USAF|USCG|USMC|CFB|INS|J[AGM]SDF|PAF|RAAF|RAF|RNAS|RNZAF|BA [0-9]{3})\b| (?:NS|SELF)(?: \(|$)"
)
_WORDS = re.compile(
    r"\b(?:air ?(?:force|base|station)s?|air reserve|space force|(?:joint|joint reserve|operating|fighter|marines) base"
    r"|(?:national|ntl|coast|air) guard|armed forces|defen[cs]e force|marine corps|army|navy|naval|militar[ey]?"
    r"|militaire|af aux|aux af|aux(?:iliary)? (?:landing|field|fld)|outlying (?:landing )?(?:field|fld)|assault strip"
    r"|test range|base (?:aerea|aerienne|aeronavale?)|fuerza aerea|\w*fliegerhorst|heeresflugplatz|vliegbasis"
    r"|flyvestation)\b"
)
# Bases with no such word. NASR lists each as closed to the public, with a tower.
_BASES = re.compile(r"\b(?:hurlburt|volk|lakehurst maxfield) (?:field|fld)\b")
_CIVIL = re.compile(r"\b(?:former|old naval|museum|private airport|salvation army|fly navy|(?:tanker|attack) air)\b")


def is_military(owner: str | None, names: Iterable[str]) -> bool:
    """A public owner does not rule it out, since a city's airport may hold a base. A private strip takes any name."""
    return owner in _MILITARY_OWNERS or (owner != _PRIVATE_OWNER and any(map(_is_military_name, names)))


def _is_military_name(name: str) -> bool:
    words = "".join(each for each in unicodedata.normalize("NFKD", name) if not unicodedata.combining(each)).lower()
    return bool(_INITIALS.search(name) or _WORDS.search(words) or _BASES.search(words)) and not _CIVIL.search(words)
