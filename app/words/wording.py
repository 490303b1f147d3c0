"""Results as sentences and readable cells, for the command line and the report alike."""

from collections import Counter
from collections.abc import Collection, Iterable
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import pandas as pd

from ...base.messages import count, spans
from ...data import PUBLISHED_SOURCE, SourceNames, definitions, is_outcome, outcome_parts, sst_index
from ...ingest.survey import catch
from ...ingest.values import Value, brief

if TYPE_CHECKING:
    from ...forecast.result import Forecast
    from ..project.snapshot import Snapshot

DIFFERENCES = (
    "The difference is a strategy's MAPE minus the reference's, with a 95% paired confidence "
    "interval. Where the interval includes 0, the two do not clearly differ."
)


def cell_text(value: Any, decimals: int) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, float) and abs(value) >= 1e10:
        return f"{value:.3g}"
    return f"{value:z.{decimals}f}" if isinstance(value, float) else " ".join(str(value).split())


def listed(items: Any) -> str:
    texts = [str(item) for item in items]
    return f"{', '.join(texts[:-1])}, and {texts[-1]}" if texts[2:] else " and ".join(texts)


def sentences(*texts: str) -> str:
    """Joined into a paragraph. Empty ones are left out."""
    return " ".join(filter(None, texts))


def quoted(words: str) -> str:
    """A user's words as a quotation that ends a sentence."""
    words = " ".join(words.split())
    return f'"{words}"' if words.endswith((".", "!", "?")) else f'"{words}."'


def year_spans(years: Iterable[int]) -> str:
    """As a document prints them: 1997–1999, 2004."""
    return spans(years, dash="–")


def credits_for(products: Collection[str], supplied: Iterable[int] = ()) -> str:
    """`products` are titles of sea temperature products. A table gave the `supplied` years."""
    years = year_spans(supplied)
    own = f", except that the forecast team supplied those for {years}" if years else ""
    return sentences(
        "Harvest and survey data belong to the Alaska Department of Fish and Game (ADF&G) and to "
        "NOAA's Southeast Alaska Coastal Monitoring survey.",
        f"Sea surface temperatures are from {listed(products)}{own}." if products else "",
        "ADF&G is not responsible for errors in reproducing, analyzing, or interpreting its data.",
    )


def interval(result: "Forecast") -> str:
    if pd.isna(result.lower):
        return "no interval"
    return f"{result.definition.percent} interval {result.lower:.1f} to {result.upper:.1f}"


def interval_name(result: "Forecast") -> str:
    """As a document says it. A stepwise method's interval covers only the sampling of hauls."""
    kind = "sampling" if result.definition.kind == "stepwise" else "prediction"
    return f"{result.definition.percent} {kind} interval"


def line_of(result: "Forecast") -> str:
    return "odd" if result.year % 2 else "even"


def subject(result: "Forecast") -> str:
    area, kind = outcome_parts(result.definition.response)
    name = definitions("columns")["labels"].get(area)
    return f"{name} pink salmon {kind}" if name else result.definition.response


def outlook_notice(result: "Forecast") -> str:
    record = result.outlook_record
    skill = "Its accuracy is not known, because past years cannot be replayed."
    if record:
        skill = f"Replayed on past years, its mean absolute percent error (MAPE) is {record}."
    return f"This is an early outlook, and not the forecast for {result.year}. {skill}"


def caveats(result: "Forecast") -> list[str]:
    """How this forecast departs from a published method."""
    lines = [outlook_notice(result)] if result.outlook else []
    if result.definition.draft:
        lines.append(f"Method {result.method} is a draft, and may change before it is announced.")
    if result.sst != PUBLISHED_SOURCE:
        lines.append(f"Sea temperatures are from {result.sst}, not from Coral Reef Watch.")
    return lines


def outcome(result: "Forecast") -> str:
    return f"{result.rounded} million fish ({interval(result)}), category {result.category}"


def scenario_text(result: "Forecast") -> str:
    return ", ".join(f"{name}={value}" for name, value in result.scenario.items())


def headline(result: "Forecast") -> str:
    if not result.scenario:
        return f"The {result.year} {subject(result)} {result.noun} is {outcome(result)}."
    kind = "an outlook" if result.outlook else "a forecast"
    before, was = f"no {result.noun} can be made", ""
    if real := result.baseline:
        before = f"{outcome(real)}, by {real.model}"
        last = real.table.iloc[-1].dropna()
        was = ", ".join(f"{name}={brief(last.get(name, 'none'))}" for name in result.scenario)
    return (
        f"SCENARIO, not {kind}: the {result.year} {subject(result)}.\n"
        f"  {f'Before ({was})' if was else 'Before'}: {before}.\n"
        f"  After ({scenario_text(result)}): {outcome(result)}, by {result.model}."
    )


def effect(result: "Forecast", other: "Forecast") -> str:
    """How another forecast of the same year differs."""
    change = other.forecast / result.forecast - 1 if result.forecast else 0
    size = f"{change:+.0%}" if abs(change) > 0.005 else "a change of under 1%"
    text = f"the {result.noun} would be {other.rounded} million ({size}), {other.category}"
    if other.model != result.model:
        text += f", by model {other.model}"
    if other.category_limits != result.category_limits:
        new, old = (listed(f"{x:g}" for x in side.category_limits) for side in (other, result))
        text += f", and the category limits {new}, not {old}"
    return text


def category_ranges(result: "Forecast") -> list[str]:
    limits = [f"{limit:g}" for limit in result.category_limits]
    return [f"below {limits[0]}", *map("–".join, pairwise(limits)), f"{limits[-1]} or more"]


def category_years(result: "Forecast") -> list[int]:
    """Those of the harvests that set the category limits."""
    table = result.table[result.table.Year <= result.year - 2]
    return list(table.Year[table[result.definition.response].notna()])


def percent(share: float) -> str:
    return "<1%" if share < 0.005 else ">99%" if share >= 0.995 else f"{share:.0%}"


def chances(result: "Forecast") -> str:
    parts = [f"{name} {percent(share)}" for name, share in result.chances.items()]
    return f"Chances: {', '.join(parts)}." if parts else ""


def extrapolating(result: "Forecast", models: pd.Series) -> list[bool]:
    """Whether each model of a table does."""
    marked = {name for name, fit in result.fits.items() if fit.extrapolates}
    return [name in marked for name in models]


def ranking(result: "Forecast") -> str:
    kind = "jackknife" if result.definition.kind == "stepwise" else "one-step-ahead"
    years = spans(result.mape_years) or "no years"
    mark = "SCENARIO. " if result.scenario else ""
    return f"{mark}Models of method {result.method}, with {kind} MAPE (%) over {years}:"


def values_behind(snapshot: "Snapshot", result: "Forecast") -> list[Value]:
    """Those up to the forecast's juvenile year. The earliest harvests set the categories."""
    return [value for value in snapshot.values if value.year < result.year]


def basis(snapshot: "Snapshot", result: "Forecast", disclaim: bool = True) -> str:
    """Whether the forecast rests on the published figures, the user's own data, or both."""
    values = values_behind(snapshot, result)
    kinds = Counter(value.source.kind for value in values)
    end = ", and is not the official forecast." if disclaim else "."
    if kinds["published"] == len(values):
        return f"This is computed from the published figures{end}"
    own = kinds["file"] + kinds["download"]
    parts = {
        "the project's files and downloads": own,
        "its frozen forecasts" if own else "the project's frozen forecasts": kinds["issued"],
        "the published figures": kinds["published"],
    }
    texts = [f"{whence} ({count(n, 'value')})" for whence, n in parts.items() if n]
    return f"This is computed from {listed(texts)}{end}"


def score_table(scores: pd.DataFrame) -> pd.DataFrame:
    """One period's scores, with the difference and its interval as one text."""
    difference = [_difference(row) for row in scores.itertuples()]
    return scores.assign(difference=difference)


def _difference(row: Any) -> str:
    if row.strategy == row.reference:
        return ""
    bounds = f" ({row.difference_lower:+.1f} to {row.difference_upper:+.1f})"
    return f"{row.difference:+.1f}{'' if pd.isna(row.difference_lower) else bounds}"


def remedy_for(column: str, sources: SourceNames) -> str:
    if column in catch.COVARIATES:
        return "put the hauls in inputs/hauls/"
    if column in definitions("survey")["temperature_indices"]:
        return "put the survey temperatures in inputs/isti/"
    if is_outcome(column):
        return "put the harvest in inputs/harvest/"
    if sst_index(column, sources):
        return "run pinkcast refresh, or put a grid in inputs/sst/"
    return "put a yearly table in inputs/extra/"


def ordinal(number: int) -> str:
    ending = "th" if number % 100 // 10 == 1 else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{number}{ending}"


def rank_phrase(values: pd.Series, low: str, high: str) -> str:
    """The last value's rank, counted from the nearer end: "the 7th lowest of 29"."""
    values = values.astype(float).map("{:.11e}".format).astype(float)  # Rounding breaks no tie.
    own = values.iloc[-1]
    below, above = int((values < own).sum()), int((values > own).sum())
    if not (below or above):
        return f"the same in all {len(values)}"
    beyond, end = (below, low) if below <= above else (above, high)
    tied = "tied for " if below + above + 1 < len(values) else ""
    place = f"{ordinal(beyond + 1)} {end}" if beyond else end
    return f"{tied}the {place} of {len(values)}"


def is_middling(values: pd.Series) -> bool:
    """Whether the last of ten or more values is in their middle fifth."""
    place = (values.rank().iloc[-1] - 0.5) / len(values)
    return len(values) >= 10 and values.nunique() > 1 and bool(0.4 <= place <= 0.6)


def standing(values: pd.Series, low: str, high: str) -> str:
    """As `rank_phrase`, but "the 15th lowest of 30" is "near the middle of the 30"."""
    if is_middling(values):
        return f"near the middle of the {len(values)}"
    return rank_phrase(values, low, high)
