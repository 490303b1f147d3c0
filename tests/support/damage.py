"""A clean project with one synthetic new season, and the ways in which people damage one."""

import copy
import logging
import math
import random
import tempfile
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import pinkcast
from tests.internals import covariate_table, published_values
from tests.support import synthetic, write

HAULS, HARVEST, ISTI, SST = (
    f"inputs/{name}.csv" for name in ("hauls/2026", "harvest/all", "isti/all", "extra/sst")
)
NEW = 2026


def season_hauls(year=NEW):
    """Two synthetic hauls at each station and month, as the survey has made since 2018."""
    draw, rows = random.Random(year), [synthetic.haul_rows([])[0]]
    for month in (6, 7):
        for n, station in enumerate(synthetic.STATIONS * 2):
            catch = int(draw.lognormvariate(month - 4.5, 1))
            date = f"{year}-0{month}-{27 + n // 8}"
            rows.append([year, month * 100 + n, date, month, station, "Medeia", 20, catch])
    return rows


def published():
    return covariate_table(published_values()).set_index("JYear").loc[1997:]


def clean_files():
    """The last five published years as a user would have them, and an unremarkable new one."""
    table = published().tail(5)
    sst = table.filter(like="_SST_")
    sst.loc[NEW] = sst.mean().round(2)
    harvests = [[year + 1, round(fish * 1e6)] for year, fish in table.SEAKCatch.dropna().items()]
    return {
        HAULS: season_hauls(),
        HARVEST: [["Year", "Harvest"], *harvests, [NEW, 18_400_000]],
        ISTI: [["JYear", "ISTI20_MJJ", "ISTI20_JJ"]]
        + [[year, None, degrees] for year, degrees in [*table.ISTI20_JJ.items(), (NEW, 10.15)]],
        SST: [["JYear", *sst], *([year, *row] for year, row in sst.iterrows())],
    }


def later_season(year):
    """Temperatures between those of two published years, and a harvest of middling size."""
    draw, table = random.Random(year), published()
    columns = ["ISTI20_JJ", *table.filter(like="_SST_")]
    degrees = table.loc[draw.sample(range(1997, 2026), 3), columns].mean().round(4)
    return {
        f"inputs/hauls/{year}.csv": season_hauls(year),
        f"inputs/extra/{year}.csv": [["JYear", *columns], [year, *degrees]],
        f"inputs/harvest/{year}.csv": [
            ["Year", "Harvest"],
            [year, draw.randint(22_000_000, 38_000_000)],
        ],
    }


def forecast_from(files, pin):
    with tempfile.TemporaryDirectory() as folder:
        pinkcast.init_project(folder)
        for name, rows in files.items():
            write(Path(folder, name), rows if isinstance(rows, bytes) else synthetic.csv_text(rows))
        return pinkcast.make_forecast(folder, model=pin)


def drop_month(files, draw):
    month = draw.choice([6, 7])
    files[HAULS] = [row for row in files[HAULS] if row[3] != month]


def drop_station(files, draw):
    station, month = draw.choice(synthetic.STATIONS), draw.choice([6, 7])
    files[HAULS] = [row for row in files[HAULS] if row[3:5] != [month, station]]


def drop_last_rows(files, draw):
    name = draw.choice(list(files))
    del files[name][-draw.randint(1, min(len(files[name]) - 2, 12)) :]


def drop_file(files, draw):
    del files[draw.choice(list(files))]


def misfile_hauls(files, draw):
    for row in files[HAULS][-draw.randint(1, 10) :]:
        row[3] = draw.choice([6, 8])


def duplicate_file(files, draw):
    name = draw.choice(list(files))
    files[name.replace(".csv", " (2).csv")] = copy.deepcopy(files[name])


def repeat_hauls(files, draw):
    files[HAULS] += [[row[0], row[1] + 50, *row[2:]] for row in files[HAULS][-draw.randint(1, 7) :]]


def shift_year(files, draw):
    rows, step = files[draw.choice(list(files))], draw.choice([-1, 1])
    for row in rows[1:] if draw.random() < 0.5 else rows[-1:]:
        row[0] += step


def change_unit(files, draw):
    name = draw.choice([HARVEST, ISTI, SST])
    for row in files[name][1:] if draw.random() < 0.5 else files[name][-1:]:
        row[1:] = [x and (x / 1000 if name == HARVEST else x * 1.8 + 32) for x in row[1:]]


def slip_digit(files, draw):
    """Returns the file, the year and the value as mistyped."""
    name = draw.choice(list(files))
    rows = files[name]
    row = draw.choice(rows[1:]) if name == HAULS or draw.random() < 0.5 else rows[-1]
    column = rows[0].index("NSEAK_SST_AMJ") if name == SST else -1
    text = f"{row[column]:.10g}"
    mistyped = [row[column] * 10, row[column] / 10, float(str(draw.randint(1, 9)) + text[1:])]
    if text[:2].isdigit():
        mistyped.append(float(text[1::-1] + text[2:]))
    row[column] = round(draw.choice(mistyped), 0 if name == HAULS else 3)
    return name, row[0], row[column]


DAMAGES = [
    *(drop_month, drop_station, drop_last_rows, drop_file, misfile_hauls, duplicate_file),
    *(repeat_hauls, shift_year, change_unit, slip_digit, slip_digit, slip_digit),
]


def _an_index(files, draw):
    """As often as not, one that a likely headline uses."""
    header = files[SST][0]
    likely = [header.index(name) for name in ("NSEAK_SST_AMJ", "Chatham_SST_AMJ")]
    return draw.choice(likely) if draw.random() < 0.5 else draw.randrange(1, len(header))


def copy_one_value(files, draw):
    name = draw.choice([SST, SST, ISTI, HARVEST])
    column = _an_index(files, draw) if name == SST else -1
    files[name][-1][column] = files[name][-2][column]


def copy_temperatures(files, draw):
    """Those of one region, or of all, from one of the last five years."""
    start, width = draw.choice([(1, 16), (1, 4), (5, 4), (9, 4), (13, 4)])
    files[SST][-1][start : start + width] = draw.choice(files[SST][1:-1])[start : start + width]


def copy_catch_index(files, draw):
    del files[HAULS]
    last = published().iloc[-1]
    header = ["JYear", "vessel", "CPUE", "adj_raw_pink_log"]
    largest = draw.choice([last.adj_raw_pink_log, 4.8])
    files["inputs/extra/index.csv"] = [header, [NEW, "Medeia", last.CPUE, largest]]


def swap_two_values(files, draw):
    row, a = files[SST][-1], _an_index(files, draw)
    b = draw.choice([n for n in (a - 4, a - 1, a + 1, a + 4) if 0 < n < len(row)])
    row[a], row[b] = row[b], row[a]


def swap_two_seasons(files, draw):
    row, (a, b) = files[SST][-1], draw.sample(range(1, 5), 2)
    row[a::4], row[b::4] = row[b::4], row[a::4]


def transpose_digits(files, draw):
    name = draw.choice([SST, SST, ISTI, HARVEST, HAULS])
    row = (
        draw.choice([r for r in files[name][1:] if r[-1] > 9]) if name == HAULS else files[name][-1]
    )
    column = _an_index(files, draw) if name == SST else -1
    text = list(f"{row[column]:.10g}")
    digits = [n for n, sign in enumerate(text) if sign.isdigit()][:3]
    a, b = draw.choice(list(pairwise(digits)))
    text[a], text[b] = text[b], text[a]
    row[column] = float("".join(text))


def nudge_temperature(files, draw):
    name = draw.choice([SST, SST, SST, ISTI])
    row, column = files[name][-1], _an_index(files, draw) if name == SST else -1
    row[column] = round(row[column] + draw.choice([-1, 1]) * draw.uniform(0.3, 1), 2)


SUBTLE = [
    *(copy_one_value, copy_temperatures, copy_catch_index, swap_two_values, swap_two_seasons),
    *(transpose_digits, transpose_digits, nudge_temperature, nudge_temperature),
]


def _catches(files, change):
    """Put another column of catches beside the hauls."""
    rows = files[HAULS][1:]
    for row, catch in zip(rows, change([row[-1] for row in rows]), strict=True):
        row[-1] = catch


def sort_catches_alone(files, draw):
    _catches(files, lambda fish: sorted(fish, reverse=draw.random() < 0.5))


def paste_catches_two_rows_up(files, draw):
    """The first two are lost, and the last two stay as they were."""
    _catches(files, lambda fish: [*fish[2:], *fish[-2:]])


def cap_catches_at_a_subsample(files, draw):
    cap = draw.choice([10, 15, 20, 25])
    _catches(files, lambda fish: [min(catch, cap) for catch in fish])


def fill_a_catch_down(files, draw):
    row = draw.randrange(17, 29)
    _catches(files, lambda fish: [*fish[:row], *[fish[row]] * (len(fish) - row)])


def give_calibrated_catches(files, draw):
    _catches(files, lambda fish: [round((catch + 1) ** (1 / 1.19) - 1) for catch in fish])


def give_chum_catches(files, draw):
    _catches(files, lambda fish: [int(catch * draw.lognormvariate(-0.5, 0.7)) for catch in fish])


def type_in_a_wrong_index(files, draw):
    largest = math.log1p(max(row[-1] for row in files.pop(HAULS)[1:]))
    row = [NEW, "Medeia", round(draw.uniform(1.4, 3.2), 2), round(largest, 2)]
    files["inputs/extra/index.csv"] = [["JYear", "vessel", "CPUE", "adj_raw_pink_log"], row]


PLAUSIBLE = [
    *(sort_catches_alone, paste_catches_two_rows_up, cap_catches_at_a_subsample),
    *(fill_a_catch_down, give_calibrated_catches, give_chum_catches, type_in_a_wrong_index),
]
"""Slips that leave little evidence: each gives just another survey."""


def revise_harvests(files, draw):
    for row in draw.sample(files[HARVEST][1:-1], draw.randint(1, 3)):
        row[1] = round(row[1] * draw.uniform(0.985, 1.015))


def revise_an_old_index(files, draw):
    row = published().iloc[draw.randrange(28)]
    revised = round(row.CPUE * draw.uniform(0.96, 1.04), 3)
    files["inputs/extra/revised.csv"] = [["JYear", "CPUE"], [row.name, revised]]


def reprocess_temperatures(files, draw):
    row = draw.choice(files[SST][1:-1])
    row[1:] = [round(degrees + draw.uniform(-0.03, 0.03), 3) for degrees in row[1:]]


def send_a_second_file(files, draw):
    """The new harvest once more, before it was rounded."""
    header, *_, (year, fish) = files[HARVEST]
    files["inputs/harvest/late.csv"] = [header, [year, fish + draw.randint(500, 49_000)]]


REVISIONS = [revise_harvests, revise_an_old_index, reprocess_temperatures, send_a_second_file]


@dataclass(frozen=True)
class Trial:
    damage: str
    slip: tuple | None
    outcome: str
    """refused, blocked or passed."""
    move: float = 0
    """Of the headline, as a share."""
    harmless: bool = False
    """Whether the forecast and both bounds moved by under 1%, and the category stayed."""


def trials(seeds, damages=DAMAGES):
    """Each seed changes the clean project once, with m13a pinned or with the rule choosing."""
    logging.disable(logging.WARNING)
    try:
        clean = clean_files()
        right = {pin: forecast_from(clean, pin) for pin in ("m13a", None)}
        assert not any(result.doubts for result in right.values())
        for seed in seeds:
            draw, files = random.Random(seed), copy.deepcopy(clean)
            damage, pin = damages[seed % len(damages)], draw.choice(list(right))
            slip = damage(files, draw)
            try:
                result = forecast_from(files, pin)
            except pinkcast.PinkcastError:
                yield Trial(damage.__name__, slip, "refused")
                continue
            moves = [
                abs(getattr(result, name) / getattr(right[pin], name) - 1)
                for name in ("forecast", "lower", "upper")
            ]
            outcome = "blocked" if any(doubt.blocks for doubt in result.doubts) else "passed"
            harmless = max(moves) < 0.01 and result.category == right[pin].category
            yield Trial(damage.__name__, slip, outcome, moves[0], harmless)
    finally:
        logging.disable(logging.NOTSET)
