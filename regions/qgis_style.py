"""QGIS styles for an export: outlines, see-through fills and labels, with small regions on top."""

import sqlite3
from collections.abc import Iterable, Mapping
from contextlib import closing
from itertools import cycle
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, tostring

COLORS = ("0,114,178", "213,94,0", "0,158,115", "230,159,0", "204,121,167", "86,180,233")
"""Okabe-Ito, in the order of the documents' map."""


def region_style(names: Iterable[str]) -> str:
    """A region that the user draws later takes the last, unnamed category."""
    style = Element(
        "qgis", version="3.22.0", labelsEnabled="1", styleCategories="Symbology|Labeling"
    )
    renderer = SubElement(
        style, "renderer-v2", type="categorizedSymbol", attr="name", enableorderby="1"
    )
    categories, symbols = SubElement(renderer, "categories"), SubElement(renderer, "symbols")
    for n, (name, color) in enumerate([*zip(names, cycle(COLORS)), ("", "90,90,90")]):
        SubElement(
            categories, "category", value=name, label=name or "Other", symbol=str(n), render="true"
        )
        _fill(symbols, n, f"{color},45", f"{color},255", "0.6")
    SubElement(
        SubElement(renderer, "orderby"), "orderByClause", asc="0", nullsFirst="0"
    ).text = "$area"
    settings = SubElement(SubElement(style, "labeling", type="simple"), "settings")
    text = SubElement(
        settings,
        "text-style",
        fieldName="name",
        fontSize="10",
        fontWeight="75",
        textColor="30,30,30,255",
        textOpacity="1",
    )
    SubElement(
        text,
        "text-buffer",
        bufferDraw="1",
        bufferSize="1",
        bufferColor="255,255,255,255",
        bufferOpacity="1",
    )
    SubElement(settings, "placement", placement="4")
    SubElement(settings, "rendering", drawLabels="1", obstacle="0")
    return tostring(style, encoding="unicode")


def cell_style() -> str:
    style = Element("qgis", version="3.22.0", styleCategories="Symbology")
    renderer = SubElement(style, "renderer-v2", type="singleSymbol")
    _fill(SubElement(renderer, "symbols"), 0, "0,0,0,0", "150,150,150,160", "0.1")
    return tostring(style, encoding="unicode")


def store_styles(package: Path, styles: Mapping[str, str]) -> None:
    """Put each layer's default style in the table where QGIS looks for it."""
    with closing(sqlite3.connect(package)) as database, database:
        database.execute(
            "CREATE TABLE layer_styles (id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, "
            "f_table_catalog TEXT, f_table_schema TEXT, f_table_name TEXT, f_geometry_column TEXT, "
            "styleName TEXT, styleQML TEXT, styleSLD TEXT, useAsDefault BOOLEAN, description TEXT, "
            "owner TEXT, ui TEXT, update_time DATETIME)"
        )
        database.execute(
            "INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id) "
            "VALUES ('layer_styles', 'attributes', 'layer_styles', 0)"
        )
        database.executemany(
            "INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, "
            "f_geometry_column, styleName, styleQML, useAsDefault) "
            "VALUES ('', '', ?, 'geom', 'pinkcast', ?, 1)",
            styles.items(),
        )


def _fill(symbols: Element, number: int, fill: str, outline: str, width: str) -> None:
    symbol = SubElement(symbols, "symbol", type="fill", name=str(number), alpha="1")
    layer = SubElement(symbol, "layer", {"class": "SimpleFill", "enabled": "1"})
    options = SubElement(layer, "Option", type="Map")
    look = {"color": fill, "outline_color": outline, "outline_width": width, "style": "solid"}
    for name, value in look.items():
        SubElement(options, "Option", name=name, type="QString", value=value)
