"""What each format's list of airports gives."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from geocrash._arrays import Flags, Floats, Indices
from geocrash._readers.aviation.runways import ListedRunway


class ListedAirport(NamedTuple):
    icao: str | None  # blank if it has none, and None if the list does not say
    national: str
    codes: Sequence[str]
    name: str
    is_heliport: bool | None
    elevation: float | None = None
    runways: Sequence[ListedRunway] = ()
    has_tower: bool | None = None
    variation: float | None = None  # magnetic, in degrees east
    movements: Mapping[str, float] | None = None
    movements_origin: str = ""
    owner: str = ""  # the FAA's code for the type of ownership
    is_large: bool = False


class Codes(NamedTuple):
    """Identifiers that are not blank, in capitals, each with its entry's row and the number of its column."""

    texts: pa.Array
    rows: Indices
    ranks: Indices


def codes_in(columns: Sequence[pa.Array | pa.ChunkedArray]) -> Codes:
    cells = pa.concat_arrays([each.combine_chunks() if isinstance(each, pa.ChunkedArray) else each for each in columns])
    filled = np.flatnonzero(pc.binary_length(cells).to_numpy())
    ranks, rows = np.divmod(filled, max(len(columns[0]), 1))
    return Codes(pc.ascii_upper(cells.take(filled)), rows, ranks)


class AirportList(ABC):
    lonlat: Floats
    is_closed: Flags
    is_heliport: Flags
    has_kind: Flags  # whether the list says if it is a heliport
    codes: Sequence[pa.ChunkedArray]  # a column for each kind of identifier, the surest first
    names: pa.ChunkedArray
    may_be_complete = False  # Where it is, an airport that it lacks has closed.
    may_rename_twins = False  # Whether it may hold one airport twice under different codes

    @property
    def is_void(self) -> Flags:
        """The entries that count for nothing. Elsewhere a closed airport hides its entries in older lists."""
        return np.zeros(len(self.lonlat), dtype=bool)

    @cached_property
    def all_codes(self) -> Codes:
        return codes_in(self.codes)

    @cached_property
    def site_numbers(self) -> pa.Array:
        """The FAA's, which an airport keeps when its name and codes change."""
        return pa.repeat("", len(self.lonlat))

    @property
    @abstractmethod
    def regions(self) -> Sequence[str]:
        """The state or province of each."""

    @abstractmethod
    def entries(self, rows: Sequence[int]) -> list[ListedAirport]: ...
