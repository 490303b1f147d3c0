"""A forecast, as the terminal shows it."""

from typing import TYPE_CHECKING

from ...base.doubts import refuse_open_doubts
from ...base.messages import in_any_unit
from .terminal import is_verbose, say, show, show_doubts

if TYPE_CHECKING:
    import pandas as pd

    from ... import Forecast, Report

BEST_FEW = 5


def show_report(report: "Report", form: str, strict: bool) -> None:
    aside = form != "table"
    show_forecast(report.forecast, form, [report.basis])
    show_key_values(report.key_values, form, report.forecast.noun)
    if report.refresh is not None and not report.refresh.changes.empty:
        say("\n" + "\n  ".join(report.refresh.summary), err=aside)
    say(
        f"\nWrote {report.folder / 'report.html'}, the technical report, with report.docx, "
        "announcement.docx, environment.docx, tables and figures beside it.",
        err=aside,
    )
    refuse_open_doubts(report.forecast.doubts if strict else ())


def show_forecast(result: "Forecast", form: str, more: list[str]) -> None:
    from ..words import wording
    from ..words.forecast_causes import why

    say(wording.headline(result), err=form != "table")
    show_doubts(result.doubts, form, noun=result.noun)
    lines = [wording.chances(result), why(result), result.reason, *wording.caveats(result), *more]
    say("\n".join(filter(None, lines)), err=form != "table")
    if form == "table":
        _show_models(result)
    else:
        show(result.models, form)


def _show_models(result: "Forecast") -> None:
    """The best few, the headline's and the rule's choice; or all of them."""
    from ..words import wording

    verbose = is_verbose()
    models = result.models.rename(columns={"loocv_mape": "loocv"})
    if not verbose:
        models = models[(models.index < BEST_FEW) | models.selected | models.rule_choice]
    beyond = wording.extrapolating(result, models.model)
    names = [
        name + " *" * selected + " !" * far
        for name, selected, far in zip(models.model, models.selected, beyond, strict=True)
    ]
    # A family's terms are too long for the table, so they are given once, below it.
    by_family = "covariate" in models and (models.covariate != "").any()
    scores = [name for name in models if name.startswith("mape") or name == "weight"]
    scores += ["adj_r2"] if verbose else []
    scores += ["loocv"] if verbose and result.definition.kind == "regression" else []
    columns = ["model", "covariate" if by_family else "terms", "forecast", "lower", "upper", "aicc"]
    shown = models.assign(model=names)[[*columns, *scores]].dropna(axis=1, how="all")
    say(f"\n{wording.ranking(result)}")
    show(shown.rename(columns={"forecast": result.noun}), digits={"adj_r2": 2, "weight": 2})
    for family, rows in models.groupby("family") if by_family else ():
        terms = result.definition.families[int(family) - 1].terms
        say(f"{wording.listed(rows.model)} also use{'s' * (len(rows) == 1)} {terms}.")
    key = ["* marks the headline's model."] if models.selected.any() else []
    key += ["! extrapolates beyond the fitted years."] if any(beyond) else []
    if len(models) < len(result.models):
        key.append(f"--verbose shows all {len(result.models)} models.")
    if key:
        say(" ".join(key))


def show_key_values(table: "pd.DataFrame | None", form: str, noun: str) -> None:
    if table is None or table.empty:
        return
    lines = [f"\nThe {noun} rests on these new values. Compare each with its source:"]
    for row in table.itertuples():
        value = in_any_unit(row.value, 2)
        lines.append(f"  {row.column} {row.year} is {value} ({row.source}), {row.rank}.")
    say("\n".join(lines), err=form != "table")
