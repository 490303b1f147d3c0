"""The environmental report: its order, and what it says of the temperatures themselves."""

from collections.abc import Iterator, Mapping
from functools import partial

import pandas as pd

from ....base.doubts import Doubt
from ....base.messages import count
from ...doubts.listing import doubt_text, plain_doubt
from ...rendering.blocks import Block, Bullets, Figure, Heading, Paragraph, Table, table_block
from ...words.labels import capital, plain_part, short_label
from ...words.wording import listed, quoted, sentences, year_spans
from ..charts import sea_charts
from ..shared.credits import byline, run_by
from . import extents, origins
from .agreement import agreement
from .conditions import Conditions, say, status_of

INDICES_PER_TABLE = 8
NAMED = {0: "none", 1: "one", 2: "two", 3: "three"}
"""The summary gives each temperature that the forecast uses, if they are so few."""
MARKS = {"provisional": "*", "issued": "†"}
SHOWN_DOUBTS = 5
CLOSE_DEGREES = 0.1
BLANK = "–"


def environment_content(conditions: Conditions) -> list[Block]:
    correction = conditions.correction
    title = correction.titled(say("title", year=conditions.year, noun=conditions.noun))
    return [
        Heading(f"DRAFT: {title}" if conditions.doubts else title, 0),
        byline(correction.dated(conditions.settings.report)),
        *correction.blocks(),
        *_draft_cover(conditions),
        *_summary(conditions),
        *(origins.product(conditions) if conditions.products else ()),
        *extents.seasons(conditions),
        *extents.regions(conditions),
        *(_this_year(conditions) if conditions.indices else ()),
        *agreement(conditions),
        *_satellite_tables(conditions),
        *_survey(conditions),
        *origins.literature(conditions),
        *origins.appendix(conditions),
    ]


def _draft_cover(conditions: Conditions) -> Iterator[Block]:
    if doubts := conditions.doubts:
        yield Paragraph(say("draft", doubts=count(len(doubts), "open doubt")))
        yield Bullets([*map(doubt_text, doubts[:SHOWN_DOUBTS])], warning=True)


def _summary(conditions: Conditions) -> Iterator[Block]:
    yield Heading("Summary")
    years = {"year": conditions.year, "juvenile": conditions.juvenile}
    yield Paragraph(
        say("purpose", noun=conditions.noun, run_by=run_by(conditions.juvenile), **years)
    )
    temperatures = [*(x.column for x in conditions.all_indices), *conditions.survey_columns]
    used = [name for name in temperatures if name in (conditions.used or ())]
    if conditions.used is None:
        texts = [say("summary.early", year=conditions.year, noun=conditions.noun)]
    else:
        texts = [say("summary.used", number=NAMED.get(len(used), len(used)), noun=conditions.noun)]
        texts += [_value_text(conditions, name) for name in used if len(used) in NAMED]
    yield Paragraph(sentences(*texts, *_overall(conditions), conditions.effect))
    if conditions.accepted:
        yield Paragraph(say("summary.accepted"))
        yield Bullets([_accepted(conditions, doubt) for doubt in conditions.accepted])


def _accepted(conditions: Conditions, doubt: Doubt) -> str:
    found = plain_doubt(doubt, conditions.settings)
    return say("summary.noting", found=found, reason=quoted(doubt.accepted))


def _value_text(conditions: Conditions, column: str) -> str:
    facts = {"name": conditions.plain(column), "juvenile": conditions.juvenile}
    own = [value for value in conditions.values([column]) if value.year == conditions.juvenile]
    if not own:
        return say("summary.no_value", **facts)
    comparison = ""
    if found := conditions.anomaly(column):
        side = "above" if found.degrees > 0 else "below"
        key = "summary.close" if abs(found.degrees) < CLOSE_DEGREES else "summary.comparison"
        comparison = say(key, anomaly=f"{abs(found.degrees):.2f} °C {side}", **vars(found))
    text = say("summary.value", value=own[0].value, comparison=comparison, **facts)
    return f"{text} {say('summary.provisional')}" if own[0].provisional else text


def _overall(conditions: Conditions) -> list[str]:
    """How the year's satellite indices stand, all together."""
    columns, juvenile = [x.column for x in conditions.indices], conditions.juvenile
    if not columns:
        return [say("summary.no_satellite", noun=conditions.noun)]
    latest = max(conditions.series(column).index[-1] for column in columns)
    if latest < juvenile:
        return [say("summary.no_year", juvenile=juvenile, latest=latest)]
    gaps = pd.Series([x.degrees for x in map(conditions.anomaly, columns) if x], dtype=float)
    sides = {"above": sum(gaps > 0), "below": sum(gaps < 0), "equal to": sum(gaps == 0)}
    sides = {side: number for side, number in sides.items() if number}
    texts = []
    if len(sides) > 1:
        parts = listed(f"{n} {'was' if n == 1 else 'were'} {side}" for side, n in sides.items())
        texts.append(say("summary.mixed", number=len(gaps), juvenile=juvenile, parts=parts))
    elif sides:
        number = {1: "one", 2: "two"}.get(len(gaps), "many")
        key = f"summary.one_side.{number}"
        texts.append(say(key, number=len(gaps), juvenile=juvenile, side=next(iter(sides))))
    if lacking := [name for name in columns if juvenile not in conditions.series(name).index]:
        texts.append(say("year.lacking", juvenile=juvenile, names=conditions.names_of(lacking)))
    return texts


def _this_year(conditions: Conditions) -> Iterator[Block]:
    indices, juvenile, used = conditions.indices, conditions.juvenile, conditions.used or ()
    columns = [x.column for x in indices]
    values = {v.column: v for v in conditions.values(columns) if v.year == juvenile}
    yield Heading(f"Sea surface temperature {'in' if values else 'before'} {juvenile}")
    leading = next((name for name in columns if name in used), columns[0])
    regions = list(dict.fromkeys(x.region for x in indices))
    seasons = list(dict.fromkeys(x.season for x in indices))
    lines, extremes = conditions.yearly(columns), _extremes(conditions, leading)
    draw = partial(sea_charts.sst_series, lines, regions, seasons, conditions.sst)
    yield Paragraph(extremes)
    caption = say("year.caption", years=year_spans(lines.JYear))
    yield Figure("sst", caption, draw, " ".join([extremes, *_overall(conditions)]))
    if not values:
        return
    rows = []
    for column in filter(values.__contains__, columns):
        name = short_label(column, conditions.settings)
        row = {"index": name, "value": values[column].value, "used": column in used}
        row["status"] = say(f"status.short.{status_of(values[column])}")
        if found := conditions.anomaly(column):
            row |= {"mean": found.mean, "anomaly": found.degrees}
            row["rank"] = capital(found.rank.replace("the ", ""))
        rows.append(row)
    frame, caption = pd.DataFrame(rows), say("year.table", juvenile=juvenile)
    if "anomaly" in frame:
        yield Paragraph(say("year.anomaly", juvenile=juvenile))
    yield table_block(
        f"{caption} {say('year.bold', noun=conditions.noun)}" if frame.used.any() else caption,
        frame,
        {"index": "Index", "value": (f"{juvenile} (°C)", 2), "mean": ("Mean (°C)", 2)}
        | {"anomaly": ("Anomaly (°C)", 2), "rank": "Rank", "status": "Source"},
        frame.used,
        "sst_anomalies",
    )


def _extremes(conditions: Conditions, column: str) -> str:
    series = conditions.series(column)
    high, low = (
        f"{listed(series.index[series == end])} ({end:.2f} °C)"
        for end in (series.max(), series.min())
    )
    return say("year.extremes", name=conditions.plain(column), high=high, low=low)


def _satellite_tables(conditions: Conditions) -> Iterator[Block]:
    indices, title = conditions.indices, conditions.settings.title_of(conditions.sst)
    for number, start in enumerate(range(0, len(indices), INDICES_PER_TABLE), 1):
        if not start:
            yield Heading("Sea surface temperature by year")
        headings = {
            x.column: f"{plain_part(x.region)}, {plain_part(x.season)}"
            for x in indices[start : start + INDICES_PER_TABLE]
        }
        caption = say("tables.caption", title=title, continued=", continued" if start else "")
        if years := year_spans(x.year for x in conditions.supplied if x.column in headings):
            caption += " " + say("tables.supplied", years=years)
        yield _by_year(conditions, headings, caption, f"sst_{number}" if start else "sst")


def _survey(conditions: Conditions) -> Iterator[Block]:
    yield Heading("Survey temperature")
    if not (columns := conditions.survey_columns):
        yield Paragraph(say("survey.none", noun=conditions.noun))
        return
    yield Paragraph(say("survey.general" if columns == ["ISTI"] else "survey.about"))
    yield Paragraph(" ".join(_value_text(conditions, column) for column in columns))
    yield from origins.standings(conditions, conditions.values(columns), "survey temperatures")
    headings = {column: capital(conditions.plain(column)) for column in columns}
    lines = conditions.yearly(columns)
    yield Figure(
        "survey_temperature",
        say("survey.caption", years=year_spans(lines.JYear)),
        partial(sea_charts.by_year, lines, headings, "Temperature"),
        " ".join(_extremes(conditions, column) for column in columns),
    )
    yield _by_year(conditions, headings, say("survey.table"), "survey_temperature")


def _by_year(conditions: Conditions, headings: Mapping[str, str], caption: str, name: str) -> Table:
    values = conditions.values(headings)
    cells = {v.cell: f"{v.value:z.2f}{MARKS.get(status_of(v), '')}" for v in values}
    years = sorted({value.year for value in values})
    rows = [
        [str(year), *(cells.get((column, year), BLANK) for column in headings)]
        for year in range(years[0], years[-1] + 1)
    ]
    notes = [say(f"tables.{kind}") for kind in MARKS if kind in map(status_of, values)]
    if any(BLANK in row for row in rows):
        notes.append(say("tables.blank"))
    header, numeric = ["Juvenile year", *headings.values()], [False, *(True for _ in headings)]
    return Table(" ".join([caption, *notes]), header, rows, numeric, name=name)
