"""The tables in a folder of results, and the fingerprints of what they came from."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from ...base.doubts import Doubt
from ...ingest.covariates.changes import change_table
from ...ingest.values import Value
from ..project.output_folder import Origin, fingerprint
from ..project.snapshot import PROVENANCE, Snapshot, survey_years
from ..words.wording import scenario_text
from .formats import csv_bytes

if TYPE_CHECKING:
    from ...forecast.result import Forecast


def data_tables(snapshot: Snapshot, table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The covariates in `table`, each one's source, and what last changed."""
    cells = table.set_index("JYear").notna().to_dict()
    sources = [
        (v.year, v.year + 1, v.column, v.value, str(v.source), v.provisional, v.address)
        for v in snapshot.values
        if cells[v.column].get(v.year)
    ]
    columns = ["JYear", "Year", "column", "value", "source", "provisional", "address"]
    return {
        "covariates": survey_years(table),
        "sources": pd.DataFrame(sources, columns=columns),
        "changes": change_table(snapshot.comparison),
    }


def forecast_tables(result: "Forecast") -> dict[str, pd.DataFrame]:
    from ...forecast.fitting.distribution import CATEGORIES

    limits, chances = result.category_limits, result.chances
    categories = pd.DataFrame(
        {"category": CATEGORIES, "from": (0, *limits), "below": (*limits, None)}
        | {"chance": [chances.get(name) for name in CATEGORIES]}
    )
    tables = {
        "models": result.models,
        "contributions": result.contributions,
        "coefficients": result.coefficients,
        "hindcasts": result.hindcasts,
        "categories": categories,
        "left_out": pd.DataFrame(result.left_out.items(), columns=["model", "reason"]),
        "doubts": doubt_table(result.doubts),
    }
    if mark := scenario_text(result):
        return {name: table.assign(scenario=mark) for name, table in tables.items()}
    return tables


def doubt_table(doubts: Sequence[Doubt]) -> pd.DataFrame:
    table = pd.DataFrame(map(vars, doubts), columns=list(Doubt.__dataclass_fields__))
    return table.astype(
        {"JYear": "Int64", "affects_headline": bool, "blocks": bool, "effect_percent": float}
    )


def origin_of(snapshot: Snapshot, result: "Forecast | None" = None) -> Origin:
    table = fingerprint([_as_fingerprinted(value) for value in snapshot.values])
    if result is None:
        return Origin(table)
    doubts = [(doubt.id, doubt.accepted) for doubt in result.doubts]
    return Origin(
        table,
        fingerprint(result.year, result.model, result.definition, doubts, *result.scenario.items()),
    )


def _as_fingerprinted(value: Value) -> dict[str, object]:
    """The fields that are hashed. They never change, so an upgrade puts no result out of date."""
    fields = ("year", "column", "value", "source", "provisional", "derived", "address")
    return {name: getattr(value, name) for name in fields} | {"source": str(value.source)}


def table_files(
    folder: Path, tables: Mapping[str, pd.DataFrame], snapshot: Snapshot
) -> dict[Path, bytes]:
    """Each table as CSV, and last the provenance."""
    return csv_files(folder, tables) | {folder / PROVENANCE: snapshot.to_json()}


def csv_files(folder: Path, tables: Mapping[str, pd.DataFrame]) -> dict[Path, bytes]:
    return {folder / f"{name}.csv": csv_bytes(table) for name, table in tables.items()}
