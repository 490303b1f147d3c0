"""Names, numbers and dates as people write them."""

import calendar
import datetime as dt
import math
import re
import unicodedata
from contextlib import suppress
from functools import lru_cache
from typing import Any

MISSING = {"na", "n/a", "n.a.", "nan", "null", "none", "nd", "no data", ".", "-", "--", "---"}
MISSING |= {"–", "—"}
MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July"),
    *("August", "September", "October", "November", "December"),
)
_EXCEL_EPOCH = dt.date(1899, 12, 30)
_SERIALS = (20_000, 80_000)
_NUMBERS = {
    mark: re.compile(
        rf"[+-]?(([1-9]\d{{0,2}}([{group} '’]\d{{3}})+|\d+)([{point}]\d*)?|[{point}]\d+)"
        r"([eE][+-]?\d+)?"
    )
    for mark, point, group in (("point", ".", ","), ("comma", ",", "."))
}
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈᵉ⁽⁾"
"""Footnote marks. Unicode's normal form would make digits of them."""
_SLASHED = re.compile(r"(?i)((?<=[\s)*])[1-9]|(?<=[\s\d)*])[a-j])/([\s,]*[a-j1-9]/){0,5}$")
"""ADF&G's footnote marks: a/ or 1/. Later letters are units or words, as in w/."""
_NUMBER_MARK = r"[*†‡]|\([a-e]\)|\[[a-e1-9]\]"
_YEAR_MARK = rf"{_NUMBER_MARK}|\([1-9]\)|[a-e]\b|(?i:\(?prelim\w*\.?\)?)"
"""After any other number, a bare letter may be a unit or a label. 2027f is a forecast."""


def without_marks(text: str) -> str:
    """Without the footnote marks that can be nothing else, whatever the cell holds."""
    if text.endswith("/"):
        text = _SLASHED.sub("", text)
    return text.strip(_RAISED).strip() or text


def _before(marks: str, text: str) -> str:
    return re.sub(rf"(?<=\d)\s*({marks})([\s,]*({marks})){{0,5}}$", "", text)


@lru_cache(maxsize=4096)
def key(name: Any) -> str:
    """A name without its case, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", str(name)).casefold()))


def is_missing(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and cell.lower() in MISSING)


def readings(cell: Any) -> dict[str, float]:
    """The number in a cell, under each decimal mark that gives one: "1,234" has two readings."""
    if isinstance(cell, str):
        return _text_readings(cell)
    if isinstance(cell, int | float) and not isinstance(cell, bool) and math.isfinite(cell):
        return {"point": float(cell), "comma": float(cell)}
    return {}


@lru_cache(maxsize=65536)
def _text_readings(cell: str) -> dict[str, float]:
    text = _before(_NUMBER_MARK, unicodedata.normalize("NFKC", cell).replace("−", "-"))
    found = {}
    for mark, pattern in _NUMBERS.items():
        if pattern.fullmatch(text):
            digits = re.sub("[, '’]" if mark == "point" else "[. '’]", "", text)
            if math.isfinite(number := float(digits.replace(",", "."))):
                found[mark] = number
    return found


@lru_cache(maxsize=4096)
def year_in(cell: Any) -> int | None:
    """A year, also as 2,024 or 2024.0, or marked: "2024*", "2024a" or "2024 (preliminary)"."""
    if isinstance(cell, str):
        cell = _before(_YEAR_MARK, without_marks(cell))
    years = (value for value in readings(cell).values() if value.is_integer())
    return next((int(year) for year in years if 1800 <= year <= 2200), None)


def month_in(cell: Any) -> int | None:
    """A month, by number or English name."""
    for value in readings(cell).values():
        return int(value) if value in range(1, 13) else None
    word = key(cell)
    names = (n for n, name in enumerate(MONTHS, 1) if name.lower().startswith(word))
    return next(names, None) if len(word) >= 3 else None


def date_from_1904(cell: Any) -> Any:
    """A bare day number as a date, in a workbook that counts from 1904. Other cells stay."""
    serial = next(iter(readings(cell).values()), 0)
    if _SERIALS[0] < serial < _SERIALS[1]:
        return dt.date(1904, 1, 1) + dt.timedelta(int(serial))
    return cell


@lru_cache(maxsize=65536)
def dates_in(cell: Any) -> dict[str, dt.date]:
    """The date in a cell, under each order that gives one: "6/7/2024" has two readings."""
    orders = ("month-first", "day-first")
    if isinstance(cell, dt.date):
        return dict.fromkeys(orders, dt.date(cell.year, cell.month, cell.day))
    serial = next(iter(readings(cell).values()), 0)
    if _SERIALS[0] < serial < _SERIALS[1]:
        return dict.fromkeys(orders, _EXCEL_EPOCH + dt.timedelta(int(serial)))
    text = re.sub(r"[T ,]+\d{1,2}:\d\d.*", "", unicodedata.normalize("NFKC", str(cell)))
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)(\.0)?$", r"\1-\2-\3", text)
    parts = re.findall(r"\d+|[^\W\d_]{3,}", text)
    weekdays = tuple(day.lower() for day in calendar.day_abbr)
    parts = [part for part in parts if not part.lower().startswith(weekdays)]
    if len(parts) != 3:
        return {}
    a, b, c = parts
    if a.isdigit() and len(a) == 4:
        choices = dict.fromkeys(orders, (a, b, c))
    else:
        choices = {"month-first": (c, a, b), "day-first": (c, b, a)}
    found = {}
    for order, (year, month, day) in choices.items():
        with suppress(ValueError, OverflowError):
            century = 0 if len(year) > 2 else 1900 if int(year) >= 70 else 2000
            found[order] = dt.date(century + int(year), month_in(month) or 0, int(day))
    if found and not (a + b).isdigit():
        return dict.fromkeys(orders, next(iter(found.values())))
    return found
