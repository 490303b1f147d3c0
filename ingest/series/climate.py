"""Monthly climate indices (PDO, MEI) in their providers' text formats."""

import re
from collections.abc import Mapping, Sequence
from statistics import fmean

from ...base.messages import BadFile
from ..sst.seasons import season_months
from ..values import Value, ValueSource

MISSING_FROM = 9.9
"""Providers mark a missing month with -9.9, 99.99, -999 or -9999."""
_NUMBER = r"[+-]?\d+(?:\.\d+)?(?:e-\d+)?|NaN|NA"
_DATED = re.compile(
    r"(?P<year>\d{4})(?:[-/](?P<a>\d\d?)(?:[-/]\d\d?(?:[T ]\d\d?:[\d:.]+Z?)?)?"
    r"|(?P<b>\d\d)(?:\d\d)?|[\s,;]+(?P<c>0?[1-9]|1[0-2]))"
    rf"[\s,;]+(?P<value>{_NUMBER})"
)
_TEXT = re.compile(r"(?:^|[\s,;]+)(?!NaN\b|NA\b)[A-Za-z][^,;\t]*")
_ROW_NUMBER = re.compile(r"^\d+[\s,;]+(?=(?:\d\d?/0?1/)?(?:18|19|20)\d\d)")
_ENDS = " \t,;\r\n\f"


def parse_index(text: str, name: str) -> dict[tuple[int, int], float]:
    """Values by year and month, from lines of a date and a value, or of a year and 12 values.

    The last year may stop short, on a line that is not itself cut off.
    """
    months: dict[tuple[int, int], float] = {}
    short = None
    written = text.splitlines(keepends=True)
    for number, (raw, line) in enumerate(zip(written, _plain_lines(written), strict=True), 1):
        found = _parse_line(line)
        if found and raw.count('"') % 2:
            raise _damaged(name, number, raw)
        ended = raw.endswith(("\n", "\r"))
        if found is None and ended and not short and (found := _running_year(line, months)):
            short = _damaged(name, number, raw)
        elif found is None or (found and short):
            raise short or _damaged(name, number, raw)
        for month, value in found.items():
            if abs(value) < MISSING_FROM and months.setdefault(month, value) != value:
                raise BadFile(
                    f"{name}, line {number}",
                    f"gives {month[0]}-{month[1]:02} a second value",
                    "Download the provider's file again.",
                )
    if not months:
        raise BadFile(name, "holds no monthly index", "Download the provider's text file.")
    return months


def _plain_lines(written: Sequence[str]) -> list[str]:
    """Without quotation marks, decimal commas, and columns of text or of R's row numbers."""
    lines = [line.replace('"', "").replace("−", "-").strip(_ENDS) for line in written]
    lines = [re.sub(r"(?<=\d),(?=\d)", ".", x) if re.search(r"[;\t]", x) else x for x in lines]
    data = [n for n, line in enumerate(lines) if re.search(r"\d{4}.*[\s,;]-?\d+\.\d", line)]
    for column in (_TEXT, _ROW_NUMBER):
        while sum(bool(column.search(lines[n])) for n in data) > len(data) / 2:
            lines = [column.sub("", line, count=1).strip(_ENDS) for line in lines]
    return lines


def _damaged(name: str, number: int, line: str) -> BadFile:
    return BadFile(
        f"{name}, line {number}",
        f'"{line.strip()[:60]}" is neither a date and a value, nor a year and its months',
        "Download the provider's file again, and leave it unedited.",
    )


def _running_year(
    line: str, earlier: Mapping[tuple[int, int], float]
) -> dict[tuple[int, int], float] | None:
    """The first months of the year after a whole one, unless the last number is cut short."""
    year, *values = _fields(line)
    if not (year.isdecimal() and earlier and max(earlier) == (int(year) - 1, 12)):
        return None
    if not (0 < len(values) < 12 and all(re.fullmatch(r"[+-]?\d+\.\d+", x) for x in values)):
        return None
    if len({len(value.partition(".")[2]) for value in values}) > 1:
        return None
    return {(int(year), month): float(value) for month, value in enumerate(values, 1)}


def _fields(line: str) -> list[str]:
    """Without the mark of a footnote on the year."""
    return re.split(r"\s*[,;\t]\s*|\s+|(?<=\d)(?=-)", re.sub(r"^(\d{4})[*†#]+", r"\1", line))


def _parse_line(line: str) -> dict[tuple[int, int], float] | None:
    """A line's values: none for a title or a footer, and None for a damaged line of data."""
    line = re.sub(r"^(\d\d?)/0?1/(\d{4})", r"\2-\1", line)  # Excel saves 1997-05-01 as 5/1/1997.
    if dated := _DATED.fullmatch(line):
        month = int(dated["a"] or dated["b"] or dated["c"])
        return {(int(dated["year"]), month): _value(dated["value"])} if 1 <= month <= 12 else None
    is_data = re.match(r"\d{4}(\d\d){0,2}\b|\d\d?[-/.]\w+[-/.]\d|\d+[,;].*\d\.\d", line)
    if not is_data or re.fullmatch(r"\d{4}\s+\d{4}", line):
        return {}
    year, *values = _fields(line)
    if (
        len(values) != 12
        or not year.isdecimal()
        or not all(re.fullmatch(_NUMBER, x) for x in values)
    ):
        return None
    return {(int(year), month): _value(value) for month, value in enumerate(values, 1)}


def _value(text: str) -> float:
    return MISSING_FROM if text.startswith("N") else float(text)


def climate_values(
    months: Mapping[tuple[int, int], float],
    columns: Mapping[str, Sequence[int]],
    source: ValueSource,
) -> list[Value]:
    """Seasonal means. A season with a month missing has no value."""
    return [
        Value(year, column, fmean(months[month] for month in needed), source)
        for column, season in columns.items()
        for year in sorted({year for year, _ in months})
        for needed in [season_months(season, year)]
        if all(month in months for month in needed)
    ]
