"""The parts that every document has: its byline, and the literature that it cites."""

import datetime as dt
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from ....base.version import __version__
from ....data import definitions, prose
from ....ingest.sheets.spelling import MONTHS
from ...project.settings import ReportSettings
from ...project.snapshot import now
from ...rendering.blocks import Byline, References


def cite(*keys: str) -> str:
    """As in "Orsi et al. 2000; Miller et al. 2022"."""
    return "; ".join(definitions("literature")[key]["short"] for key in keys)


@dataclass
class Citations:
    """Cites works, and remembers them, so that the literature lists those and no others."""

    keys: list[str] = field(default_factory=list)

    def __call__(self, *keys: str) -> str:
        self.keys += keys
        return cite(*keys)


def run_by(survey_year: int) -> str:
    """Who ran the survey that year, in words that go on from "the survey is run"."""
    is_joint = survey_year >= definitions("survey")["joint_since"]
    return prose("announcement", "run_by.both" if is_joint else "run_by.noaa")


def references(keys: Iterable[str]) -> References:
    return References(sorted({definitions("literature")[key]["full"] for key in keys}))


def byline(options: ReportSettings) -> Byline:
    def lines(given: str | Sequence[str]) -> list[str]:
        texts = given.splitlines() if isinstance(given, str) else given
        return [text.strip() for text in texts if text.strip()]

    return Byline(date_text(options.date), lines(options.authors), lines(options.contact))


def date_text(date: str | dt.date) -> str:
    """A date as an American agency writes it. Text stays as the user wrote it."""
    return date if isinstance(date, str) else f"{MONTHS[date.month - 1]} {date.day}, {date.year}"


def day_text(stamp: str) -> str:
    return date_text(dt.date.fromisoformat(stamp[:10]))


def written_by(own_notice: bool) -> str:
    """A report's last sentence. The user's own notice replaces its disclaimer."""
    disclaimer = "" if own_notice else ", which is not an agency product"
    return f"This report was written on {day_text(now())}, by pinkcast {__version__}{disclaimer}."
