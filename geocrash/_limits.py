"""Sizes beyond which input is refused at once. All lie well above real use; docs/limits.md lists them."""

from geocrash._errors import InputError

VERTICES = 2_000_000
RASTER_CELLS = 25_000_000
IMAGE_CELLS = 1_000_000_000
DRAWS = 1_000_000
NESTING = 32
SITE_FILE_BYTES = 10_000_000
UNPACKED_BYTES = 2_000_000_000
DOCUMENT_BYTES = 250_000_000
ARCHIVE_MEMBERS = 10_000
SHEET_CELLS = 50_000_000
TABLE_COLUMNS = 20_000
LOCATION_BINS = 20_000


def require_at_most(count: float, limit: int, what: str, remedy: str) -> None:
    if count > limit:
        raise InputError(f"{count:,.0f} {what} exceed the limit of {limit:,}", remedy)
