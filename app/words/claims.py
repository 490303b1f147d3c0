"""The forecasts that a user's sentence claims, each with the year that it is said of."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from .field_syntax import FIELD, name_of
from .typed_numbers import without_citations

_AMOUNT = re.compile(
    r"(?<![\w$.,])(?:(\d{1,3}(?:\.\d+)?)[\s-]*(?:(?i:million|mil\b)|M\b)|(\d{1,3},\d{3},\d{3})\b"
    r"|(\d{1,3}\.\d+)(?=\.?\s*$| fish| pink))"
    r"(?! ?(or (more|less|fewer)|pounds|lbs|dollars|juvenile|fry|eggs|of (th|wh)"
    r"|(fish )?(more|fewer|less|lower|higher|below|above|short|under|over)\b))"
)
_RANGE = r"(?i)\b\d{1,3}(\.\d+)?( million)?\s*(to|and|[-–])\s*\d{1,3}(\.\d+)?\b(?!,\d)( million)?"
_CUE = (
    r"\b(forecast|expect|predict(?!ion interval)|anticipat|project(?=ed|ion)|we project|outlook"
    r"|point estimate"
    r"|(will|should) (likely |probably )?(be|total|reach|come)|(calls?|plan|look(ing)?) for"
    r"|best (guess|estimate)|model (puts|gives))\w*"
)
_LINKS = (
    r"is|are|was|were|be|to|of|at|an?|the|for|in|on|with|that|this|next|last|years?|s|season|will"
    r"|would|come|comes|reach|stands|now|total|about|around|approximately|roughly|near|nearly|some"
    r"|harvest|catch|land|return|commercial|pink|salmon|southeast|alaska|seak|regionwide|fish"
    r"|poor|weak|average|strong|excellent|range|category|\d{4}"
)
"""The words that may stand between "forecast" and its number."""
_AFTER = r"( fish| pinks?| salmon)* (is|are|was|were|will be) (our |the )?(\d{4} )?(?=[a-z])"
_OTHER_THING = (
    r"\b(chum|sockeye|coho|chinook|hatcher|escapement|run\b|district|subregion|northern|southern"
    r"|prince william|pws|kodiak|statewide|mean\b|average forecast|error|bound"
    r"|if\b|yakutat)"
)
_BREAK = r"[;,(—]| (?:but|while|whereas|after|than|and|with|versus) "
_SURVEY_YEAR = r"(?:’s|'s)? (?:\w+ )?(?:survey|ind[ei]|juvenile|data|temp|brood|parent|SECM|haul)"
_PAST = r"\b(was|were|had|did)\b"
_EARLIER = r"\b(earlier|original|previous|prior|first|initial|old|supersed|replac|correct|withdr)"
HEDGE = 0.05
"""How far "about 40 million" may be from the forecast, as a share."""


class Claim(NamedTuple):
    millions: float
    rounding: float
    year: int = 0
    is_direct: bool = False
    """Whether its words make it the forecast, as in "the forecast is 21.3 million"."""
    follows_cue: bool = False
    """Whether it at least comes after such a word in one clause: "expect to land 21.3 million"."""
    is_current: bool = False
    """Whether it is announced as the present forecast, and not recalled or compared with."""
    of_earlier: bool = False
    """Whether it speaks of an earlier forecast, as in "our original forecast"."""

    def gives(self, forecast: float) -> bool:
        return abs(self.millions - forecast) <= self.rounding + 1e-9


def claims_in(sentence: str, year: int) -> Iterator[Claim]:
    """`year` is that of the announcement.

    "After 41 million in 2027, we expect 21.3 million" claims 21.3 for this year, and directly.
    "The 2027 forecast of 38.8 million was too low" claims 38.8 for 2027.
    """
    text = re.sub(_RANGE, " RANGE ", _plain(sentence, year))
    for found in _AMOUNT.finditer(text):
        before, after = text[: found.start()], text[found.end() :]
        cue = [None, *re.finditer(f"(?i){_CUE}", before)][-1]
        gap = before[cue.end() :] if cue else ";"
        is_led = bool(cue and re.fullmatch(rf"(?i)(\W|\b({_LINKS})\b)*(?<!the )", gap))
        is_direct = is_led or bool(re.match(f"(?i){_AFTER}{_CUE}", after))
        start = cue.start() if cue and is_led else found.start()
        *opening, clause = re.split(_BREAK, text[:start])
        clause += text[start : found.end()] + re.split(_BREAK, after)[0]
        if re.search(f"(?i){_OTHER_THING}", clause if is_direct else text):
            continue
        number = _number(found[1] or found[3] or f"{int(found[2].replace(',', '')) / 1e6:g}")
        is_hedged = re.search(
            r"(?i)(about|around|approximately|roughly|near|nearly|some) $", before
        )
        yield number._replace(
            rounding=max(number.rounding, HEDGE * number.millions if is_hedged else 0),
            year=_year_of(clause, "".join(opening), year),
            is_direct=is_direct,
            follows_cue=not re.search(rf"(?i){_BREAK}|\b(by|from|not|the|of|FIELD)\b", gap),
            is_current=_is_current(text, start, clause),
            of_earlier=bool(re.search(f"(?i){_EARLIER}", text)),
        )


def intervals_in(sentence: str, year: int) -> Iterator[tuple[Claim, Claim]]:
    """The typed ends of this year's interval, unless it is of another year, level or forecast."""
    text = _plain(sentence, year)
    is_other = re.search(rf"(?i){_OTHER_THING}|{_EARLIER}|\b(?!80)\d\d(%| percent)|\blast\b", text)
    if not is_other and _year_of(text, "", year) == year:
        ends = r"(\d{1,3}(?:\.\d+)?)(?: million)?\s*(?:to|and|[-–])\s*(\d{1,3}(?:\.\d+)?) million"
        lead = r"interval\W+((is|of|runs|from)\W+)*|expect\w* (\w+ ){0,4}between "
        for found in re.finditer(f"(?i)(?:{lead}){ends}", text):
            yield _number(found[4]), _number(found[5])


def title_year(sentence: str) -> int | None:
    """The year of a title such as "2027 Southeast Alaska Pink Salmon Harvest Forecast"."""
    found = re.fullmatch(r"(?i)(?:the )?(\d{4}) [^.\d]*salmon[^.\d]* forecast", sentence)
    return int(found[1]) if found else None


def _plain(sentence: str, year: int) -> str:
    years = {"year": year, "survey_year": year - 1, "parent_year": year - 2}
    text = FIELD.sub(lambda found: str(years.get(name_of(found), "FIELD")), sentence)
    return re.sub(r"(?i)\b(near|above|below)[ -]average", "average", without_citations(text))


def _number(typed: str) -> Claim:
    return Claim(float(typed), 0.5 * 10.0 ** -len(typed.partition(".")[2]))


def _year_of(clause: str, before: str, year: int) -> int:
    """The year in a clause, or else before it: "In 2027, we forecast" or "in 2013, when it was"."""
    is_opening = re.fullmatch(r"(?i)\s*((in|for) \d{4}|last \w+|a year ago)\s*", before)
    text = f"{before} {clause}" if is_opening or re.search(_PAST, clause) else clause
    text = re.sub(r"(?i)\b(january|november|december|october|september) (\d+,? )?\d{4}", "", text)
    named = [*map(int, re.findall(rf"\b(?:19|20)\d\d\b(?!{_SURVEY_YEAR})", text))]
    if not named and re.search(r"(?i)\blast (year|season|fall|november)|a year ago", text):
        return year - 1
    return year if year in named or not named else named[-1]


def _is_current(text: str, start: int, clause: str) -> bool:
    compared = re.search(
        r"(?i)\b(than|above|below|compared|from|follows|like|last|to)\b", text[:start]
    )
    is_present = re.search(r"(?i)\b(is|are|will|expects?|falls)\b", text)
    is_dated = re.search(r"(?i)\d{4} (\w+ ){0,5}(forecast|harvest)|(for|in) \d{4}", clause)
    return bool(is_present and is_dated) and not (compared or re.search(_PAST, text))
