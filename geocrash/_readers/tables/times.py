"""Times in a table, however they are spelled, as seconds since 1970."""

import datetime
import re
import zoneinfo
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import polars as pl

from geocrash._errors import InputError, cut, suggest

_EXCEL_DAYS_TO_1970 = 25569
_DAYS_FROM_1904_TO_1970 = (datetime.date(1970, 1, 1) - datetime.date(1904, 1, 1)).days
_MONTHS = {name: str(n) for n, name in enumerate("jan feb mar apr may jun jul aug sep oct nov dec".split(), 1)}  # noqa: SIM905
_NUMBER = re.compile(r"[+-]?[0-9][0-9., '\u00a0\u202f]*(?:[eE][+-]?[0-9]+)?")
_DIGITS = re.compile(r"([0-9]+)([-/.])[0-9]+[-/.][0-9]+([T ])[0-9]+:[0-9]+:[0-9]+(\.[0-9]+)?(Z|[+-][0-9]{2}:[0-9]{2})?")
_SAMPLE_TIMES = 200
_COMPACT = r"^((?:19|20)[0-9]{2})(0[1-9]|1[0-2])([0-3][0-9])[t _-]?([0-2][0-9]):?([0-5][0-9]):?([0-5][0-9])?"
_DATE = (
    r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?"
    r"(?P<a>[0-9]{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ]+(?P<b>[0-9]{1,2}|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ]+"
    r"(?P<c>[0-9]{1,4})\.?"
)
_CLOCK = (
    r"(?:(?:t|[,_: ]+(?:at )?)(?P<hour>[0-9]{1,2})[:.h](?P<minute>[0-9]{2})"
    r"(?:[:.](?P<second>[0-9]{2})(?:[.,:](?P<fraction>[0-9]+))?)?\s*(?:(?P<half>[ap])\.?m\.?)?)?"
    r"\s*(?P<utc>z|utc|gmt)?\s*(?:(?P<sign>[+-])(?P<hours>[0-9]{1,2}):?(?P<minutes>[0-9]{2})?)?(?: utc)?$"
)


class TimeColumn(NamedTuple):
    frame: pl.LazyFrame
    key: str
    sample: list[str]  # its first values
    as_number: Callable[[], pl.Expr]
    counts_days_from_1904: bool = False


def epoch_seconds(column: TimeColumn, timezone: str, date_order: str | None) -> pl.Expr:
    """The first values choose how the column is read."""
    _require_zone(timezone)
    values, kind = pl.col(column.key), column.frame.collect_schema()[column.key]
    if isinstance(kind, pl.Datetime) and kind.time_zone:
        return _seconds(values)
    if kind in (pl.Datetime, pl.Date):
        return _local_seconds(values.cast(pl.Datetime("us")), timezone)
    if not column.sample:
        return values.cast(pl.Float64, strict=False)
    numbers = [text for text in column.sample if _is_count(text)]
    if 2 * len(numbers) > len(column.sample):
        return _from_numbers(column, numbers, timezone)
    return _from_text(column, timezone, date_order or _date_order(column))


def _is_count(text: str) -> bool:
    is_date = re.match(_COMPACT + r"(?:$|[^0-9])", text) or re.match(r"[0-9]+\. ?[0-9]{1,2}\.", text)
    return bool(_NUMBER.fullmatch(text)) and not is_date


def _require_zone(timezone: str) -> None:
    try:
        zoneinfo.ZoneInfo(timezone)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        hint = suggest(timezone, zoneinfo.available_timezones())
        remedy = hint if hint.startswith("Did") else 'Use a name such as "UTC" or "Europe/Zurich".'
        raise InputError(f"unknown time zone {cut(timezone)!r}", remedy) from None


def _seconds(moments: pl.Expr) -> pl.Expr:
    micros = moments.dt.epoch("us")
    return (micros // 1_000_000).cast(pl.Float64) + (micros % 1_000_000) / 1e6


def _local_seconds(clock: pl.Expr, timezone: str) -> pl.Expr:
    if timezone != "UTC":
        clock = clock.dt.replace_time_zone(timezone, ambiguous="earliest", non_existent="null")
    return _seconds(clock)


def _from_numbers(column: TimeColumn, numbers: list[str], timezone: str) -> pl.Expr:
    if all(re.fullmatch(r"[0-9][.,][0-9]{1,5}E\+(?:09|1[0-9])", text) for text in numbers):
        raise InputError(
            f"times such as {numbers[0]} have lost their last digits, as when a spreadsheet saves them",
            "Use the original file, or format the column as a whole number before saving.",
        )
    value = column.as_number()
    known = pl.DataFrame({column.key: numbers}).cast(column.frame.collect_schema()[column.key], strict=False)
    distinct = known.select(value).to_series().drop_nulls().unique().sort()
    # Excel's days look like seconds since midnight, except that no track has points a hundredth of a second apart.
    if (
        len(distinct) > 1
        and distinct.is_between(20_000, 80_000).all()
        and (distinct.diff() < 0.01).sum() * 2 >= len(distinct) - 1
    ):
        days = value - (_DAYS_FROM_1904_TO_1970 if column.counts_days_from_1904 else _EXCEL_DAYS_TO_1970)
        millis = (days * 86_400_000).round().cast(pl.Int64, strict=False)
        return _local_seconds(pl.when(value.is_between(0, 100_000)).then(millis).cast(pl.Datetime("ms")), timezone)
    size = value.abs()
    return value / pl.when(size >= 1e17).then(1e9).when(size >= 1e14).then(1e6).when(size >= 1e11).then(1e3).otherwise(
        1
    )


def _from_text(column: TimeColumn, timezone: str, date_order: str | None) -> pl.Expr:
    """One pattern reads most columns, far faster than the general way, which reads whatever it leaves."""
    sample = pl.DataFrame({"text": column.sample[:_SAMPLE_TIMES]})
    expected = sample.select(_from_words(pl.col("text"), timezone, date_order)).to_series()
    if expected.is_null().all():
        raise InputError(
            f"'{column.sample[0][:60]}' is not a date and time" + (f" in the order {date_order}" if date_order else ""),
            "Write times as in 2025-04-03T14:30:00Z, or as seconds since 1970.",
        )
    pattern = _pattern(column.sample[0], date_order)
    if not ((_by_pattern(sample["text"], pattern, timezone) - expected).abs() < 1e-5).any():
        pattern = _pattern("", None)
    read = partial(_read_batch, pattern=pattern, timezone=timezone, date_order=date_order)
    return pl.col(column.key).cast(pl.String).map_batches(read, pl.Float64, is_elementwise=True)


def _pattern(text: str, date_order: str | None) -> str:
    """The strptime pattern of a time written in digits, or else that of ISO 8601."""
    shape = _DIGITS.fullmatch(text)
    if not shape or (len(shape[1]) < 4 and date_order is None):
        return "%Y-%m-%dT%H:%M:%S%.fZ"
    fields = "Ymd" if len(shape[1]) == 4 else "dmY" if date_order == "dmy" else "mdY"
    # polars reads UTC many times faster as fixed text than as an offset.
    zone = {"": "", "Z": "Z", "+00:00": "+00:00"}.get(shape[5] or "", "%#z")
    return shape[2].join(f"%{field}" for field in fields) + f"{shape[3]}%H:%M:%S{'%.f' if shape[4] else ''}{zone}"


def _by_pattern(texts: pl.Series, pattern: str, timezone: str) -> pl.Series:
    """Step by step, since polars would parse the text again for each use of it."""
    parsed, value = texts.str.to_datetime(pattern, time_unit="us", strict=False, cache=False).to_frame(), pl.first()
    seconds = parsed.select(
        _seconds(value) if pattern.endswith(("Z", "z", "+00:00")) else _local_seconds(value, timezone)
    )
    return seconds.select(pl.when(value > 0).then(value)).to_series()  # %Y takes "25" for the year 25.


def _read_batch(texts: pl.Series, pattern: str, timezone: str, date_order: str | None) -> pl.Series:
    seconds = _by_pattern(texts, pattern, timezone)
    left = (seconds.is_null() & texts.is_not_null()).arg_true()
    if left.is_empty():
        return seconds
    others = pl.DataFrame({"text": texts.gather(left)}).select(_from_words(pl.col("text"), timezone, date_order))
    return seconds.scatter(left, others.to_series())


def _parts(text: pl.Expr) -> pl.Expr:
    spelled_out = text.str.to_lowercase().str.replace(_COMPACT, "${1}-${2}-${3} ${4}:${5}:${6}")
    return spelled_out.str.replace(r":($|[^0-9])", "${1}").str.extract_groups(_DATE + _CLOCK)


def _date_order(column: TimeColumn) -> str | None:
    """Whether the day or the month comes first, as some date in the whole column shows."""
    pattern = r"^(?:[A-Za-z]+\.?,? +)?([0-9]{1,2})[-/. ]+([0-9]{1,2})[-/. ]+[0-9]{2,4}"
    if not any(re.match(pattern, text) for text in column.sample):
        return None
    found = column.frame.select(pl.col(column.key).cast(pl.String).str.extract(pattern, 0)).drop_nulls().unique()
    dates = sorted(found.collect(engine="streaming").to_series())
    pairs = {date: (int(match[1]), int(match[2])) for date in dates if (match := re.match(pattern, date))}
    day_first = [date for date, (first, second) in pairs.items() if first > 12 >= second]
    month_first = [date for date, (first, second) in pairs.items() if second > 12 >= first]
    doubtful = [date for date, (first, second) in pairs.items() if first != second]
    if bool(day_first) != bool(month_first) or not doubtful:
        return "mdy" if month_first else "dmy"
    cause = f"the date {doubtful[0]} may have the day or the month first"
    if day_first:
        cause = f"{day_first[0]} has the day first, but {month_first[0]} the month"
    raise InputError(cause, 'Name the order: date_order = "dmy" or date_order = "mdy".')


def _from_words(text: pl.Expr, timezone: str, date_order: str | None) -> pl.Expr:
    field = pl.field
    a, b, c = field("a"), field("b"), field("c")
    year_first, named_first, named_second = (
        a.str.contains("^[0-9]{4}$"),
        a.str.contains("^[a-z]"),
        b.str.contains("^[a-z]"),
    )
    month_first = named_first | (~year_first & ~named_second & pl.lit(date_order == "mdy"))
    is_settled = year_first | named_first | named_second | pl.lit(date_order is not None)
    year = pl.when(year_first).then(a).otherwise(c).cast(pl.Int32, strict=False)
    year = pl.when(year < 70).then(year + 2000).when(year < 100).then(year + 1900).otherwise(year)
    month = pl.when(month_first).then(a).otherwise(b).str.slice(0, 3).replace(_MONTHS)
    day = pl.when(year_first).then(c).when(month_first).then(b).otherwise(a)
    hour = field("hour").cast(pl.Int32).fill_null(0)
    hour = pl.when(field("half").is_null() | (hour > 12)).then(hour).otherwise(hour % 12 + 12 * (field("half") == "p"))
    rest = [field(name).fill_null("00") for name in ("minute", "second")]
    iso = pl.format("{}-{}-{} {}:{}:{}", year, month, day, hour, *rest)
    clock = pl.when(is_settled).then(iso).str.to_datetime("%Y-%m-%d %H:%M:%S", time_unit="us", strict=False)
    offset = field("hours").cast(pl.Int32).fill_null(0) * 3600 + field("minutes").cast(pl.Int32).fill_null(0) * 60
    whole = (
        pl.when(field("sign") == "-")
        .then(_seconds(clock) + offset)
        .when(field("sign").is_not_null() | field("utc").is_not_null())
        .then(_seconds(clock) - offset)
        .otherwise(_local_seconds(clock, timezone))
    )
    fraction = ("0." + field("fraction").fill_null("0")).cast(pl.Float64)
    return _parts(text).struct.with_fields((whole + fraction).alias("epoch")).struct.field("epoch")
