"""In sentences: whether an edit of a region helped, and what it does to the forecast."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import pandas as pd

from ...base.messages import PinkcastError, count, spans
from ...data import PUBLISHED_SOURCE, SstIndex, sst_index
from ...forecast.comparison import (
    Comparison,
    compare_candidates,
    compare_values,
    without_candidate,
)
from ...forecast.diagnostics import SIGNIFICANCE
from ...forecast.fitting.design import NotEstimable, source_columns
from ...forecast.fitting.methods import Model
from ...forecast.reliance import headline_indices
from ...forecast.replay import ENSEMBLES
from ...forecast.result import Forecast
from ..words.labels import plain_part
from ..words.wording import listed
from .region_outcome import Outcome

BY_CHANCE = "If you tried many shapes, one of them was likely to do well by chance."


@dataclass(frozen=True)
class Answer:
    """Whether an edit helped, in one season."""

    verdict: str
    detail: str = ""
    brief: str = ""
    """The same figures, for a list of the other seasons."""


def leading_index(result: Forecast | None, seasons: Collection[str]) -> SstIndex | None:
    """The headline's first index in one of these seasons, which is the one to show first."""
    indices = headline_indices(result) if result else []
    return next((index for index in indices if index.season in seasons), None)


def headline_basis(result: Forecast | None, edited: Sequence[str], regions: Collection[str]) -> str:
    """Which regions and seasons the headline uses, and which of the `edited` cannot move it.

    `regions` are all that there are now.
    """
    if result is None:
        return ""
    indices = headline_indices(result)
    used = list(dict.fromkeys(index.region for index in indices))
    what = listed(map(_in_words, indices)) if len(indices) < 3 else listed(used)
    what = f"the temperature of {what}" if used else "no region's temperature"
    kind = "ensemble" if result.model in ENSEMBLES else "model"
    text = f"The headline's {kind}, {result.model}, uses {what}."
    # An ensemble or a stepwise search may take in a region that it did not use before.
    is_fixed = result.definition.kind == "regression" and kind == "model"
    if gone := [name for name in used if name not in regions]:
        text += f" It goes by the name, and there is no {' or '.join(gone)} now."
    elif is_fixed and (idle := [name for name in edited if name not in used]):
        text += f" So no edit of {' or '.join(idle)} moves its forecast."
    return text


def forecast_line(outcome: Outcome, like: Forecast | None) -> str:
    """The forecast in words. It uses the model of `like`, so that only the regions differ."""
    if (result := outcome.forecast) is None:
        return "no forecast."
    model = (like or result).model
    now = f" The headline is now {result.forecast:.2f} million, by {result.model}."
    now = "" if result.model == model else now
    for row in result.models[result.models.model == model].itertuples():
        return f"{row.forecast:.2f} million for {result.year}, by {model}.{now}"
    used = {index.region for index in headline_indices(like or result)}
    if lacking := sorted(used.intersection(outcome.uncovered)):
        return f"{model} gives no forecast until a grid covers {listed(lacking)}."
    return f"{model} gives no forecast ({result.left_out.get(model, 'its region is gone')}).{now}"


def edit_answers(
    usual: Forecast | None, after: Outcome, origin: str, region: str, seasons: Sequence[str]
) -> dict[str, Answer]:
    """For each season, one model with the region as `usual` has it, named `origin`, and as it is.

    A region that had no index before stands against the headline's model instead.
    """
    model = _reference_model(usual)
    if not (usual and model):
        return dict.fromkeys(seasons, Answer("There is no regression model to test it with."))
    if not (drawn := _drawn(after, region, usual)):
        return dict.fromkeys(seasons, Answer(f"Not known yet: {region} has no index."))
    answers = {}
    for season in seasons:
        index = SstIndex(region, usual.sst, season)
        column = index._replace(region=origin).column
        values = drawn.get(season, pd.Series(dtype=float))
        answers[season] = Answer(
            f"Not known: no model can be scored with {_in_words(index)}, which the grids give for "
            f"{count(values.count(), 'year')}."
        )
        with suppress(NotEstimable, PinkcastError):
            if column in usual.table and usual.table[column].notna().any():
                answers[season] = _edit_answer(usual, model, index, column, values)
            else:
                answers[season] = _newcomer_answer(usual, model, index, values)
    return answers


def _edit_answer(
    usual: Forecast, headline: Model, index: SstIndex, column: str, values: pd.Series
) -> Answer:
    if values.equals(usual.table[column]):
        return Answer(f"No change: {index.region} has the same index as before.")
    model = headline
    if column not in source_columns(headline):
        model = replace(headline, terms=(*without_candidate(headline).terms, (column,)))
    same = (n for n, fit in usual.fits.items() if _definition(fit.model) == _definition(model))
    name = next((f"model {name}" for name in same if column == index.column), "the model")
    row, years = compare_values(usual.table, usual.definition, model, column, values)
    old, new, change = _figures(row)
    verdict = "No clear difference."
    if row["paired_p"] <= SIGNIFICANCE:
        verdict = f"The edit helped. {BY_CHANCE}" if row["difference"] < 0 else "The edit hurt."
    return Answer(
        verdict,
        f"With {_in_words(index)}, {name} would have missed by {old} before the edit and by {new} "
        f"after it, on average over {spans(years)}. The change is {change}.",
        f"{plain_part(index.season)}: from {old} to {new}, or {change}.",
    )


def _newcomer_answer(usual: Forecast, model: Model, index: SstIndex, values: pd.Series) -> Answer:
    found = _against(usual, model, {index.season: values})
    old, new, change = _figures(found.table.iloc[0])
    return Answer(
        f"It is new, so it is compared with model {model.name}.",
        f"With {_in_words(index)}, the model would have missed by {new} on average over "
        f"{spans(found.scored[found.table.candidate[0]])}, and {model.name} by {old}. "
        f"The difference is {change}.",
        f"{plain_part(index.season)}: {new} against {old}, or {change}.",
    )


def comparison_lines(outcome: Outcome, region: str, reference: Outcome) -> list[str]:
    """Whether any of a region's seasons forecasts better than the reference's headline.

    The reference keeps its own values, even where it is an edit of that very region.
    """
    usual, model = reference.forecast, _reference_model(reference.forecast)
    if not (usual and model):
        return []
    drawn = _drawn(outcome, region, usual)
    columns = {SstIndex(region, usual.sst, season).column: season for season in drawn}
    own = columns.get(str(model.candidate))
    if same := own and drawn[own].equals(usual.table[model.candidate]):
        del drawn[str(own)]
    try:
        found = _against(usual, model, drawn)
    except PinkcastError:
        return []
    seasons = found.table.candidate.map(dict(zip(map(_stand_in, drawn), drawn, strict=True)))
    better = seasons[found.table.verdict == "better"].map(plain_part)
    subject = f"{region} in its other seasons" if same else region
    old, new, change = _figures(found.table.iloc[0])
    lines = [
        f"{subject} forecasts clearly better than model {model.name}, in {listed(better)}."
        if len(better)
        else f"{subject} is not clearly better than model {model.name}.",
        f"Its best season, {plain_part(seasons[0])}, would have missed by {new} on average over "
        f"{spans(found.scored[found.table.candidate[0]])}, and {model.name} by {old}. The "
        f"difference is {change}.",
    ]
    if model.name != usual.model:
        lines.insert(
            0,
            f"The headline is an ensemble, so the rule's choice, {model.name}, is used for the "
            "comparison.",
        )
    now = outcome.forecast
    if now and not (len(better) or usual.pinned) and _newly_picked(now, usual) in columns:
        lines.append(
            f"The selection rule would pick it anyway, since it scores only "
            f"{len(now.mape_years)} years. Pin a model to prevent that."
        )
    return [*lines, BY_CHANCE] if len(better) else lines


def _reference_model(result: Forecast | None) -> Model | None:
    """The headline's regression or, for an ensemble, the rule's choice.

    Its candidate is what a region's index replaces: its own index, even if that is a fixed term.
    """
    if result is None or result.definition.kind != "regression":
        return None
    if not (fit := result.fits.get(result.model) or result.fits.get(str(result.rule_choice))):
        return None
    alone = [term[0] for term in fit.model.terms if len(term) == 1]
    indices = [name for name in alone if sst_index(name, result.sst_sources)]
    return replace(fit.model, candidate=indices[-1]) if indices else fit.model


def _drawn(outcome: Outcome, region: str, usual: Forecast) -> dict[str, pd.Series]:
    """By season, the region's index in the rows of the usual table, if it has any value there."""
    if outcome.snapshot is None:
        return {}
    table = outcome.snapshot.table.set_index("JYear").reindex(usual.table.JYear)
    return {
        index.season: table[index.column].set_axis(usual.table.index)
        for index in outcome.snapshot.sst_indices
        if (index.region, index.source) == (region, usual.sst) and table[index.column].count()
    }


def _stand_in(season: str) -> str:
    return f"drawn_{season}"


def _against(usual: Forecast, model: Model, drawn: Mapping[str, pd.Series]) -> Comparison:
    columns = {_stand_in(season): values for season, values in drawn.items()}
    if not columns:
        raise PinkcastError("There is no index to compare.")
    table = usual.table.assign(**columns)
    return compare_candidates(table, usual.definition, model, list(columns), year=usual.year)


def _figures(row: Mapping[str, float]) -> tuple[str, str, str]:
    """The old MAPE, the new one, and their difference. A small one gets a second decimal."""
    change, lower, upper = (row[f"difference{end}"] for end in ("", "_lower", "_upper"))
    n = 1 if max(-lower, upper) >= 1 else 2
    return (
        f"{row['mape'] - change:.{n}f}%",
        f"{row['mape']:.{n}f}%",
        f"{change:+z.{n}f} points (95% interval {lower:+z.{n}f} to {upper:+z.{n}f})",
    )


def _definition(model: Model) -> tuple[object, ...]:
    return model.family, model.terms


def _in_words(index: SstIndex) -> str:
    product = "" if index.source == PUBLISHED_SOURCE else f" ({index.source})"
    return f"{index.region} in {plain_part(index.season)}{product}"


def _newly_picked(now: Forecast, usual: Forecast) -> str | None:
    """The covariate of the rule's choice, if that is another model than before."""
    fit = now.fits.get(str(now.rule_choice))
    return fit.model.candidate if fit and now.rule_choice != usual.rule_choice else None
