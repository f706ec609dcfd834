"""The key that names a fit to the crash record."""

from typing import Annotated, ClassVar

from pydantic import PlainValidator

from geocrash._errors import InputError
from geocrash._keys.data import NamedData


class FitSpec(NamedData):
    read_by: ClassVar = "record"

    folder: str | None = None  # None for the shipped fit


def _fit(value: object) -> FitSpec:
    if not isinstance(value, str) or not value.strip():
        raise InputError(
            f"{value!r:.60} is not a folder's name", "Give the folder that 'geocrash fit' wrote, in quotes."
        )
    return FitSpec(folder=value)


FitValue = Annotated[FitSpec, PlainValidator(_fit)]
