"""The tables of models. Models share a table only if their AICc can be compared."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from ....base.messages import count, some
from ....data import sst_index
from ....forecast.fitting.ols import Fit
from ....forecast.reliance import headline_fits
from ....forecast.result import Forecast
from ...rendering.blocks import Block, Table, table_block
from ...words import wording
from ...words.diagnosis import p_text
from ...words.labels import plain_part, plain_terms, short_label
from ...words.wording import sentences, year_spans
from .technical_words import paragraph, say, why_left_out


def mape_years(result: Forecast) -> str:
    return year_spans(result.mape_years) or "no years"


class Group(NamedTuple):
    name: str
    """That of its table's field, which does not depend on the headline."""
    fit: Fit | None
    models: pd.DataFrame


def families(result: Forecast) -> list[Group]:
    """The models, grouped by family, region and fitted years, each group with one of its fits.

    The headline's group is first. An ensemble stands with its heaviest member.
    """
    models, groups = result.models, defaultdict(list)
    if not result.fits:
        return [Group("models_1", None, models)]
    fits = [result.fits.get(name) or headline_fits(result)[0] for name in models.model]
    regions = models.get("region", ["SEAK"] * len(models))
    for row, (fit, region) in enumerate(zip(fits, regions, strict=True)):
        years = fit.design.years
        groups[region != "SEAK", fit.model.family, -len(years), *years].append(row)
    found = [
        Group(f"models_{number}", fits[rows[0]], models.iloc[rows])
        for number, (_, rows) in enumerate(sorted(groups.items()), 1)
    ]
    return sorted(found, key=lambda group: not group.models.selected.any())


def by_family(result: Forecast) -> Iterator[Block]:
    places = any(sst_index(x, result.sst_sources) for x in result.models.get("covariate", []))
    left_out = say("comparison.left_out", models=some(result.left_out)) if result.left_out else ""
    yield paragraph(_key(result), say("comparison.places") if places else "", left_out)
    for name, fit, rows in families(result):
        yield _table(result, _title(result, fit, rows), _shown(result, rows), name)


def whole_table(result: Forecast) -> Table:
    """All the families in one table, for a user's own text or Word file."""
    groups = families(result)
    parts = [
        _shown(result, rows).assign(fitted=len(fit.design.years) if fit and groups[1:] else None)
        for _, fit, rows in groups
    ]
    return _table(
        result, sentences(say("comparison.all"), _key(result)), pd.concat(parts), "models"
    )


def _key(result: Forecast) -> str:
    level = wording.interval_name(result)
    return sentences(
        say("comparison.key", years=mape_years(result), interval=level),
        say("comparison.p_value") if result.fits else "",
    )


def _title(result: Forecast, fit: Fit | None, rows: pd.DataFrame) -> str:
    if fit is None:
        return say("comparison.trends")
    years = fit.design.years
    fitted = f"{count(len(years), 'harvest')} ({year_spans(years)})"
    if result.definition.kind == "stepwise":
        return say("comparison.region", region=plain_part(rows.region.iloc[0]), fitted=fitted)
    family = result.definition.families[fit.model.family]
    terms = plain_terms(family.terms, result)
    title = say("comparison.family", suffix=family.suffix, terms=terms, fitted=fitted)
    return sentences(title, why_left_out(result, years, [fit]))


def _shown(result: Forecast, rows: pd.DataFrame) -> pd.DataFrame:
    """One group's rows, with their names and terms in words."""
    kind = result.definition.kind
    rows = rows.assign(marked=wording.extrapolating(result, rows.model))
    rows["model"] += rows.marked.map({True: " †", False: ""})
    if result.fits:
        rows["p"] = rows.p_value.map(p_text, na_action="ignore")
    if kind == "regression":
        rows["added"] = rows.covariate.apply(short_label, names=result)
    elif kind == "stepwise":
        rows["chosen"] = rows.terms.apply(plain_terms, names=result)
        rows["delta_aicc"] = rows.aicc - rows.aicc.min()
    return rows


def _table(result: Forecast, title: str, rows: pd.DataFrame, name: str) -> Table:
    method = result.definition
    columns: dict[str, Any] = {"model": "Model", "added": "Added covariate", "chosen": "Terms"}
    columns |= {"forecast": (result.noun.capitalize(), 1), "lower": ("Lower", 1)}
    columns |= {"upper": ("Upper", 1), "weight": ("Weight", 2), "fitted": ("Years fitted", 0)}
    columns |= {"adj_r2": ("Adj. R²", 2), "p": ("p", 0)}
    columns |= {"aicc": ("AICc", 1), "delta_aicc": ("ΔAICc", 1)}
    if method.kind == "regression":
        columns["loocv_mape"] = ("Leave one out (%)", 1)
    columns |= {f"mape_{n}": (f"{n}-year MAPE (%)", 1) for n in method.other_mape_years}
    columns["mape"] = ("MAPE (%)", 1)
    if "weight" in rows and not rows.weight.any():
        del columns["weight"]
    caption = sentences(
        title,
        say("comparison.bold", noun=result.noun) if rows.selected.any() else "",
        say("comparison.extrapolates") if rows.marked.any() else "",
    )
    return table_block(caption, rows, columns, rows.selected, name)
