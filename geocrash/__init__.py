"""How often will an aircraft crash into a facility? The names in `__all__` are the whole public interface.

Quantities are given as text with a unit, such as "10 mi". Results are in metres and years.
"""

import importlib as _importlib
import typing as _typing

from geocrash._errors import GeocrashWarning, InputError
from geocrash._version import __version__

if _typing.TYPE_CHECKING:
    from geocrash._api.airspace import read_airspace
    from geocrash._api.areas import aircraft, effective_area
    from geocrash._api.nearby import nearby
    from geocrash._api.rank import rank
    from geocrash._api.reach import reach
    from geocrash._api.result import Result
    from geocrash._api.review import Surface, report, surface
    from geocrash._api.sites import Site, assess, crash_density, load_site
    from geocrash._api.studies import compare, crosscheck, solve, uncertainty, verify
    from geocrash._api.summarise import summarise
    from geocrash._api.tracks import approaches, closest_approach, count_crossings, read_tracks

__all__ = [
    "GeocrashWarning",
    "InputError",
    "Result",
    "Site",
    "Surface",
    "__version__",
    "aircraft",
    "approaches",
    "assess",
    "closest_approach",
    "compare",
    "count_crossings",
    "crash_density",
    "crosscheck",
    "effective_area",
    "load_site",
    "nearby",
    "rank",
    "reach",
    "read_airspace",
    "read_tracks",
    "report",
    "solve",
    "summarise",
    "surface",
    "uncertainty",
    "verify",
]

# Loaded on first use, so that the command line starts without the libraries that it does not need.
_HOMES = {
    "reach": ("reach",),
    "rank": ("rank",),
    "summarise": ("summarise",),
    "areas": ("effective_area", "aircraft"),
    "airspace": ("read_airspace",),
    "nearby": ("nearby",),
    "sites": ("load_site", "Site", "assess", "crash_density"),
    "result": ("Result",),
    "studies": ("compare", "solve", "uncertainty", "crosscheck", "verify"),
    "review": ("surface", "Surface", "report"),
    "tracks": ("read_tracks", "closest_approach", "approaches", "count_crossings"),
}
GeocrashWarning.__module__ = InputError.__module__ = __name__


def __getattr__(name: str) -> _typing.Any:
    home = next((home for home, names in _HOMES.items() if name in names), None)
    if home is None:
        raise AttributeError(f"module 'geocrash' has no attribute {name!r}")
    module = _importlib.import_module(f"geocrash._api.{home}")
    for public in vars(module).keys() & __all__:
        getattr(module, public).__module__ = __name__  # So that help() gives the names that users import.
    return getattr(module, name)


def __dir__() -> list[str]:
    return __all__
