"""Which of the survey's stations a haul is at."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from ...base.messages import count, some, warn
from ...data import definitions
from ..sheets.spelling import key
from ..tables.columns import InputTable
from ..tables.file_options import FileOptions
from ..tables.other_readings import Variant


def station_of(text: str | None, options: FileOptions) -> str:
    """Without the number of the pass, as in ISA2."""
    similar = options.similar_stations == "keep" and _similar_station(text)
    return similar or re.sub(r"(REP|PASS)?[1-9]$", "", key(text).upper())


def _similar_station(text: str | None) -> str | None:
    """The station of ours that a name has in it, spells out, or gives with 1 or l for I."""
    words = re.sub(r"\b[1L](?=S)", "I", str(text).upper().replace("_", " "))
    words = re.sub(r"^(I)CY (S)TR\w*\W+|^(U)PPER (C)HATHAM( STR\w*)?\W+", r"\1\2\3\4", words)
    found = [x for x in definitions("survey")["stations"] if re.search(rf"(?<![A-Z]){x}", words)]
    return found[0] if len(found) == 1 else None


def with_similar_stations(table: InputTable) -> Iterator[Variant]:
    stations, options = definitions("survey")["stations"], table.options
    names = {str(cell) for _, cell in table.cells("station")}
    similar = [x for x in names if station_of(x, options) not in stations and _similar_station(x)]
    if similar and not options.similar_stations:
        other = replace(table.copy(), options=replace(options, similar_stations="keep"))
        shown = (
            "the hauls at " + some((f'"{name}"' for name in sorted(similar)), 4) + " are left out"
        )
        yield Variant(other, shown, [("similar_stations", "drop"), ("similar_stations", "keep")])


def keep_survey_stations(table: InputTable) -> None:
    stations = definitions("survey")["stations"]
    texts = table.texts("station", required=True)
    counts = [text is not None and station_of(text, table.options) in stations for text in texts]
    if others := Counter(text for text, ok in zip(texts, counts, strict=True) if text and not ok):
        warn(
            f"{table.where}: left out {count(others.total(), 'haul')} at stations that do not "
            f"count: {some(sorted(others))}. If one is a typo for {', '.join(stations)}, "
            "correct it."
        )
    table.keep(counts, "a station that does not count")
