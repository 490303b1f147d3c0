"""The forecasts that a user's sentence claims, each with the year that it is said of."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from .field_syntax import FIELD, name_of
from .typed_numbers import without_citations

_AMOUNT = re.compile(
    r"(?<![\w$.,])(?:(\d{1,3}(?:\.\d+)?)[\s-]*(?:(?i:million|mil\b)|M\b)|(\d{1,3},\d{3},\d{3})\b"
    r"|(\d{1,3}\.\d+)(?=\.?\s*$| fish| pink))"
    r"(?! ?(or (more|less|fewer)|pounds|lbs|dollars|juvenile|fry|eggs|more|fewer|less|of (th|wh)))"
)
_RANGE = r"(?i)\b\d{1,3}(\.\d+)?( million)?\s*(to|and|[-–])\s*\d{1,3}(\.\d+)?\b(?!,\d)( million)?"
_CUE = (
    r"\b(forecast|expect|predict(?!ion interval)|anticipat|project(?=ed|ion)|we project|outlook"
    r"|point estimate|(will|should) (be|total|reach)|calls? for|look(ing)? for)\w*"
)
_LINKS = (
    r"is|are|was|were|be|to|of|at|an?|the|for|in|on|with|that|this|next|last|years?|s|season|will"
    r"|would|come|comes|reach|stands|now|total|about|around|approximately|roughly|nearly|some"
    r"|harvest|catch|land|return|commercial|pink|salmon|southeast|alaska|seak|regionwide|fish"
    r"|poor|weak|average|strong|excellent|range|category|\d{4}"
)
"""The words that may stand between "forecast" and its number."""
_AFTER = r"( fish| pinks?| salmon)* (is|are|was|were|will be) (our |the )?(\d{4} )?(?=[a-z])"
_OTHER_THING = (
    r"\b(chum|sockeye|coho|chinook|hatcher|escapement|run\b|district|subregion|northern|southern"
    r"|prince william|pws|kodiak|statewide|mean\b|average forecast|error|bound"
    r"|if\b|would\b)"
)
_BREAK = r"[;,(—]| (?:but|while|whereas|after|than|and|with|versus) "
_SURVEY_YEAR = r"(?:’s|'s)? (?:\w+ )?(?:survey|ind[ei]|juvenile|data|temperature|brood|parent|SECM)"
_EARLIER = r"\b(earlier|original|previous|prior|first|initial|old|supersed|replac|correct|withdr)"
HEDGE = 0.05
"""How far "about 40 million" may be from the forecast, as a share."""


class Claim(NamedTuple):
    typed: str
    millions: float
    rounding: float
    year: int
    is_direct: bool
    """Whether its words make it the forecast, rather than a number in a sentence about one."""
    is_current: bool
    """Whether it is announced as the present forecast, and not recalled or compared with."""
    of_earlier: bool
    """Whether it speaks of an earlier forecast, as in "our original forecast"."""

    def gives(self, forecast: float) -> bool:
        return abs(self.millions - forecast) <= self.rounding + 1e-9


def claims_in(sentence: str, year: int) -> Iterator[Claim]:
    """`year` is that of the announcement.

    "After 41 million in 2027, we expect 21.3 million" claims 21.3 for this year, and directly.
    "The 2027 forecast of 38.8 million was too low" claims 38.8 for 2027.
    """
    years = {"year": year, "survey_year": year - 1, "parent_year": year - 2}
    text = FIELD.sub(lambda found: str(years.get(name_of(found), "FIELD")), sentence)
    text = re.sub(_RANGE, " RANGE ", without_citations(text))
    text = re.sub(r"(?i)\b(near|above|below)[ -]average", "average", text)
    for found in _AMOUNT.finditer(text) if re.search(f"(?i){_CUE}", text) else ():
        before, after = text[: found.start()], text[found.end() :]
        cues = [*re.finditer(f"(?i){_CUE}", before)]
        links = re.findall(r"\w+", before[cues[-1].end() :]) if cues else ["none"]
        led = all(re.fullmatch(f"(?i){_LINKS}", word) for word in links) and links[-1:] != ["the"]
        is_direct = led or bool(re.match(f"(?i){_AFTER}{_CUE}", after))
        start = cues[-1].start() if led else found.start()
        *earlier_clauses, clause = re.split(_BREAK, text[:start])
        clause += text[start : found.end()] + re.split(_BREAK, after)[0]
        if re.search(f"(?i){_OTHER_THING}", clause if is_direct else text):
            continue
        number = (
            found[1] or found[3] or str(int(found[2].replace(",", "")) / 1e6).removesuffix(".0")
        )
        rounding = 0.5 * 10.0 ** -len(number.partition(".")[2])
        if re.search(r"(?i)(about|around|approximately|roughly|nearly|some) $", before):
            rounding = max(rounding, HEDGE * float(number))
        yield Claim(
            typed=found[0],
            millions=float(number),
            rounding=rounding,
            year=_year_of(clause, "".join(earlier_clauses), year),
            is_direct=is_direct,
            is_current=_is_current(text, start),
            of_earlier=bool(re.search(f"(?i){_EARLIER}", text)),
        )


def _year_of(clause: str, before: str, year: int) -> int:
    """The year in a clause, or in an opening such as "In 2027," that is all that is before it."""
    is_opening = re.fullmatch(r"(?i)\s*((in|for) \d{4}|last \w+|a year ago)\s*", before)
    text = f"{before} {clause}" if is_opening else clause
    text = re.sub(r"(?i)\b(january|november|december|october|september) (\d+,? )?\d{4}", "", text)
    named = [*map(int, re.findall(rf"\b(?:19|20)\d\d\b(?!{_SURVEY_YEAR})", text))]
    if not named and re.search(r"(?i)\blast (year|season|fall|november)|a year ago", text):
        return year - 1
    return year if year in named or not named else named[-1]


def _is_current(text: str, start: int) -> bool:
    compared = re.search(
        r"(?i)\b(than|above|below|compared|from|follows|like|last|to)\b", text[:start]
    )
    recalled = re.search(r"(?i)\b(was|were|had|did)\b", text)
    return bool(re.search(r"(?i)\b(is|are|will|expects?|falls)\b", text)) and not (
        compared or recalled
    )
