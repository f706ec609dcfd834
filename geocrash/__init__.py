"""How often will an aircraft crash into a facility? The names listed here are the whole public interface."""

import importlib as _importlib
import typing as _typing

from geocrash._errors import GeocrashWarning, InputError
from geocrash._version import __version__

if _typing.TYPE_CHECKING:
    from geocrash._api import Site, assess, compare, crash_density, crosscheck, load_site, solve, uncertainty, verify
    from geocrash._flights import approaches, closest_approach, count_crossings, read_tracks
    from geocrash._readers.airspace import read_airspace
    from geocrash._result import Result

__all__ = [
    "GeocrashWarning",
    "InputError",
    "Result",
    "Site",
    "__version__",
    "approaches",
    "assess",
    "closest_approach",
    "compare",
    "count_crossings",
    "crash_density",
    "crosscheck",
    "load_site",
    "read_airspace",
    "read_tracks",
    "solve",
    "uncertainty",
    "verify",
]

# Loaded on first use, so that the command line starts without the libraries that it does not need.
_HOMES = {"read_airspace": "_readers.airspace", "Result": "_result"} | dict.fromkeys(
    ["approaches", "closest_approach", "count_crossings", "read_tracks"], "_flights"
)


def __getattr__(name: str) -> _typing.Any:
    if name not in __all__:
        raise AttributeError(f"module 'geocrash' has no attribute {name!r}")
    return getattr(_importlib.import_module(f"geocrash.{_HOMES.get(name, '_api')}"), name)


def __dir__() -> list[str]:
    return __all__
