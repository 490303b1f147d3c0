"""Synthetic data for tests and benchmarks. None of it was measured."""

import csv
import io
import json
import random
from functools import cache

import numpy as np
import openpyxl
import shapely
import xarray as xr
from scipy.optimize import Bounds, LinearConstraint, milp

from tests.internals import shipped_regions

LATITUDE = np.round(np.arange(121) * 0.05 + 53.975, 3)
LONGITUDE = np.round(np.arange(145) * 0.05 - 137.225, 3)
WATER_CELLS = {"Icy_Strait": 70, "Chatham": 313, "NSEAK": 1344, "SEAK": 2663}
STATIONS = ("ISA", "ISB", "ISC", "ISD", "UCA", "UCB", "UCC", "UCD")
OPEN_SEA = (-136.4, 55.0, -136.0, 55.2)
"""A box of 8 by 4 cells outside every shipped region. Its mean latitude is 55.1."""


def sst(year, month, latitude=55.1):
    """Linear in month and latitude, so that a mean can be worked out by hand."""
    return 1.0 + 1.2 * month + (year * 7 % 10) / 10 + 0.1 * (latitude - 57)


@cache
def land():
    """Made-up land, which leaves each shipped region as many water cells as the real grid does."""
    x, y = np.meshgrid(LONGITUDE, LATITUDE)
    inside = np.array([shapely.contains_xy(s, x, y).ravel() for s in shipped_regions().values()])
    kinds, kind_of, sizes = np.unique(inside, axis=1, return_inverse=True, return_counts=True)
    wanted = list(WATER_CELLS.values())
    counts = LinearConstraint(kinds * 1.0, wanted, wanted)
    water = milp(-np.ones(len(sizes)), constraints=counts, integrality=1, bounds=Bounds(0, sizes)).x
    dry = np.concatenate(
        [np.flatnonzero(kind_of.ravel() == k)[round(n) :] for k, n in enumerate(water)]
    )
    return np.isin(np.arange(x.size), dry).reshape(x.shape)


def field(stamps, latitude, longitude):
    """°C by time, latitude and longitude. Every day of a month is alike."""
    months = stamps.astype("M8[M]").astype(int)[:, None, None]
    latitude, longitude = (
        np.round(latitude.astype(float), 3),
        (longitude.astype(float) + 180) % 360 - 180,
    )
    values = sst(1970 + months // 12, months % 12 + 1, latitude[:, None]) + 0 * longitude
    if len(longitude) < 2 or abs(longitude[1] - longitude[0]) < 0.06:
        rows = np.rint((latitude - LATITUDE[0]) / 0.05).astype(int).clip(0, 120)
        columns = np.rint((longitude - LONGITUDE[0]) / 0.05).astype(int).clip(0, 144)
        values[:, land()[np.ix_(rows, columns)]] = np.nan
    return values


def monthly_stamps(first, last, day=16):
    months = np.arange(np.datetime64(first), np.datetime64(last) + np.timedelta64(1, "M"))
    return months.astype("M8[s]") + np.timedelta64(day - 1, "D")


def daily_stamps(first, last):
    days = np.arange(np.datetime64(first), np.datetime64(last) + np.timedelta64(1, "D"))
    return days.astype("M8[s]") + np.timedelta64(12, "h")


def grid(stamps, latitude=LATITUDE, longitude=LONGITUDE, variable="sea_surface_temperature"):
    axes = {"time": stamps.astype("M8[ns]"), "latitude": latitude, "longitude": longitude}
    values = field(stamps, latitude, longitude).astype("float32")
    return xr.Dataset({variable: (list(axes), values, {"units": "degree_C"})}, axes)


def geojson(**shapes):
    features = [
        {"type": "Feature", "properties": {"name": name}, "geometry": shape.__geo_interface__}
        for name, shape in shapes.items()
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def haul_rows(years, vessel="Medeia", seed=0):
    """A header, and a haul at each station in June and July."""
    rows = [["JYear", "Haul Number", "Date", "Month", "Station", "Vessel", "Duration", "Raw Pink"]]
    for year in years:
        draw = random.Random(year + seed)
        for month in (6, 7):
            for n, station in enumerate(STATIONS):
                catch, minutes = int(draw.lognormvariate(2.5, 1.5)), draw.choice([20, 20, 17.5])
                number = year % 100 * 1000 + month * 10 + n
                rows.append(
                    [year, number, f"{year}-0{month}-2{n}", month, station, vessel, minutes, catch]
                )
    return rows


def csv_text(rows, separator=","):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator="\n").writerows(rows)
    return text.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def ashore(data):
    """A grid of `OPEN_SEA` and the text of that region, both moved east to where there is land."""
    west, south, east, north = OPEN_SEA
    moved = data.assign_coords(longitude=data.longitude + 7)
    return moved, geojson(Sea=shapely.box(west + 7, south, east + 7, north))
