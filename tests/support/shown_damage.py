"""Mistakes that their own file shows, and innocent extras of the same sorts. All are synthetic."""

import io

import openpyxl
from openpyxl.styles import Font

from tests.support import synthetic
from tests.support.damage import HARVEST, HAULS, ISTI, NEW


def _catches(files):
    return [row[-1] for row in files[HAULS][1:]]


def _add_column(files, heading, cells):
    for row, cell in zip(files[HAULS], [heading, *cells], strict=True):
        row.append(cell)


def _mistype(files, draw):
    """Three of July's larger catches lose a digit. Returns the hauls as they were."""
    right = [[*row] for row in files[HAULS]]
    for row in draw.sample([row for row in files[HAULS][17:] if row[-1] > 9], 3):
        row[-1] //= 10
    return right


def _add_empty_tows(files, draw):
    """Returns whether each haul is one of them."""
    tows = [[NEW, 750 + n, *row[2:-1], 0] for n, row in enumerate(files[HAULS][17:25])]
    files[HAULS] += draw.sample(tows, draw.randint(2, 5))
    return [row[1] >= 750 for row in files[HAULS][1:]]


def _new_harvest(files, fish, above=(), below=()):
    files[HARVEST].pop()
    files["inputs/harvest/new.csv"] = [*above, ["Year", "Harvest"], [NEW, fish], *below]


def _months(files, july, **more):
    files[ISTI].pop()
    files["inputs/isti/new.csv"] = [
        ["Year", "May", "June", "July", *more],
        [NEW, 7.4, 9.7, july, *more.values()],
    ]


def another_column(files, draw):
    right = [row[-1] for row in _mistype(files, draw)[1:]]
    headings = ["Juvenile pink", "Pink corrected", "Pink final", "Recount", "pink_v2", "Pink lab"]
    _add_column(files, draw.choice(headings), right)


def another_quantity(files, draw):
    for row in files[HAULS][1:]:
        row[-1] *= 3
    files[HAULS][0][-1] = draw.choice(["Pink (g)", "Pink (adults)", "Pink (subsample)"])


def adults(files, draw):
    for row in files[HAULS][1:]:
        row[-1] //= 4
    line = [draw.choice(["Adult pink salmon by haul", "Counts are of adults"])]
    files[HAULS].insert(draw.choice([0, len(files[HAULS])]), line)


def another_harvest(files, draw):
    lines = ["Harvest to date", "Through August 5", "In-season estimate", "Source: Kodiak summary"]
    _new_harvest(
        files,
        draw.randint(7, 12) * 10**6,
        **{draw.choice(["above", "below"]): [[draw.choice(lines)]]},
    )


def flagged_tows(files, draw):
    marks = [("Comments", "VOID", None), ("Notes", "net fouled, do not use", "calm")]
    marks += [("Use", "N", "Y"), ("Exclude", 1, 0), ("Valid tow", "FALSE", "TRUE")]
    heading, bad, good = draw.choice(marks)
    _add_column(files, heading, [bad if empty else good for empty in _add_empty_tows(files, draw)])


def struck_tows(files, draw):
    empty = _add_empty_tows(files, draw)
    book = openpyxl.load_workbook(io.BytesIO(synthetic.workbook(Hauls=files[HAULS])))
    for cell in (cell for n, row in enumerate([*book.active][1:]) if empty[n] for cell in row):
        cell.font = Font(strike=True)
    book.save(saved := io.BytesIO())
    files[HAULS] = saved.getvalue()


def renamed_stations(files, draw):
    suffix = draw.choice([" rep", "-R", "b", " (repeat)"])
    for row in [*files[HAULS][9:17], *files[HAULS][25:]]:
        row[4] += suffix


def wrong_total(files, draw):
    total = sum(row[-1] for row in _mistype(files, draw)[1:])
    files[HAULS].append([draw.choice(["Total", "Sum", None]), *[None] * 6, total])


def wrong_month(files, draw):
    _months(files, 10.6 + draw.choice([-1, 1]), **{draw.choice(["ISTI", "Mean", "MJJ"]): 9.233})


def unread_correction(files, draw):
    lacking = draw.choice([4, 5, 6])
    right = [[*row[:lacking], *row[lacking + 1 :]] for row in _mistype(files, draw)]
    if draw.random() < 0.5:
        files["inputs/from NOAA/corrected.csv"] = right
    else:
        files[HAULS] = synthetic.workbook(Hauls=files[HAULS], Corrected=right)


def correction_beside_temperatures(files, draw):
    files[ISTI] = synthetic.workbook(ISTI=files[ISTI], Hauls=_mistype(files, draw))


def two_editions(files, draw):
    files["inputs/harvest/early.csv"] = [
        ["Year", "Harvest"],
        [NEW, draw.randint(17_500_001, 18_300_000)],
    ]


SHOWN = [
    *(another_column, another_quantity, adults, another_harvest, flagged_tows, struck_tows),
    *(renamed_stations, wrong_total, wrong_month, unread_correction),
    *(correction_beside_temperatures, two_editions),
]


def other_measurements(files, draw):
    fish = _catches(files)
    columns = {
        "Pink weight (kg)": [round(x * draw.uniform(0.01, 0.03), 2) for x in fish],
        "Pink length (mm)": [draw.randint(90, 140) if x else None for x in fish],
        "Pinks sampled": [min(x, draw.randint(5, 30)) for x in fish],
        "Pink per hour": [3 * x for x in fish],
        "Adult pink": [draw.randint(0, 3) for _ in fish],
        "Juvenile chum": [draw.randint(0, 40) for _ in fish],
        "Total catch": [x + draw.randint(0, 90) for x in fish],
    }
    for heading in draw.sample(sorted(columns), 3):
        _add_column(files, heading, columns[heading])


def fitting_unit(files, draw):
    files[HAULS][0][-1] = draw.choice(["Pink (n)", "Pink (no. of fish)", "Pink (juv)", "Pink (#)"])
    files[HARVEST][0][-1] = draw.choice(["Harvest (fish)", "Harvest (excl. Yakutat)"])


def ordinary_notes(files, draw):
    lines = ["Preliminary", "As of November 1", "Source: ADF&G fish tickets", "Excludes Yakutat"]
    _new_harvest(files, 18_400_000, **{draw.choice(["above", "below"]): [[draw.choice(lines)]]})
    files[HAULS].append([draw.choice(["Adults were released", "Juvenile salmon, Icy Strait"])])


def other_marks(files, draw):
    remarks = [None, "fog", "CTD failed", "rough; tow delayed", "2 adult pinks", "repeat of 704"]
    _add_column(files, "Comments", draw.choices(remarks, k=32))
    _add_column(files, draw.choice(["CTD done", "Rain", "Use for diet"]), draw.choices("YN", k=32))


def other_stations(files, draw):
    codes = draw.sample(["IPA", "IPB", "ABM", "CSA", "LCA"], 3)
    files[HAULS] += [
        [NEW, 760 + n, *files[HAULS][-1][2:4], x, "Medeia", 20, 9] for n, x in enumerate(codes)
    ]


def right_sums(files, draw):
    fish = _catches(files)
    label, number = draw.choice(
        [("Total", sum(fish)), ("July total", sum(fish[16:])), ("Mean", round(sum(fish) / 32, 1))]
    )
    files[HAULS].append([label, *[None] * 6, number])
    _months(files, 10.6, ISTI=round(27.7 / 3, draw.randint(1, 3)))


def other_sheets(files, draw):
    copy = [[*row[:5], *row[6:]] for row in files[HAULS]]
    casts = [["Date", "Station", "Salinity"], *([row[2], row[4], 29.5] for row in copy[1:])]
    files[HAULS] = synthetic.workbook(
        Hauls=files[HAULS], Copy=copy, CTD=casts, ISTI=files.pop(ISTI)
    )


INNOCENT = [
    other_measurements,
    fitting_unit,
    ordinary_notes,
    other_marks,
    other_stations,
    right_sums,
    other_sheets,
]
