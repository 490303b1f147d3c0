"""A forecast, as the terminal shows it."""

from typing import TYPE_CHECKING

from ...base.doubts import refuse_open_doubts
from .tables import aligned
from .terminal import say, show, show_doubts

if TYPE_CHECKING:
    import pandas as pd

    from ... import Forecast, Report

BEST_FEW = 5


def show_report(report: "Report", form: str, strict: bool) -> None:
    show_forecast(report.forecast, form, BEST_FEW, [report.basis])
    show_key_values(report.key_values, form, report.forecast.noun)
    say(
        f"\nWrote {report.folder / 'report.html'}, the technical report, with report.docx, "
        "announcement.docx, environment.docx, tables and figures beside it.",
        err=form != "table",
    )
    refuse_open_doubts(report.forecast.doubts if strict else ())


def show_forecast(result: "Forecast", form: str, best: int, more: list[str]) -> None:
    from ..words import wording
    from ..words.forecast_causes import why

    say(wording.headline(result), err=form != "table")
    show_doubts(result.doubts, form, noun=result.noun)
    lines = [wording.chances(result), why(result), result.reason, *wording.caveats(result), *more]
    say("\n".join(filter(None, lines)), err=form != "table")
    if form != "table":
        return show(result.models, form)
    models = result.models
    shown = models[(models.index < best) | models.selected | models.rule_choice]
    say(f"\n{wording.ranking(result)}")
    columns = ["model", "terms", "forecast", "lower", "upper", "adj_r2", "aicc", "mape"]
    columns += [name for name in models if name.startswith("mape_") or name == "weight"]
    columns += ["loocv_mape"] if result.definition.kind == "regression" else []
    marked = shown.assign(model=shown.model + shown.selected.map({True: " *", False: ""}))
    marked["note"] = wording.extrapolating(result, shown.model)
    marked = marked[[*columns, "note"]].dropna(axis=1, how="all")
    if result.outlook:
        marked = marked.rename(columns={"forecast": "outlook"})
    return show(marked, digits={"adj_r2": 2, "weight": 2})


def show_key_values(table: "pd.DataFrame | None", form: str, noun: str) -> None:
    if table is None or table.empty:
        return
    shown = table.assign(
        effect_percent=table.effect_percent.map("{:+z.0f}%".format, na_action="ignore")
    ).rename(columns={"sd": "1 SD", "effect_percent": "moves it by"})
    heading = f"The {noun} rests on these new values. Compare each with its source:"
    say(f"\n{heading}\n{aligned(shown, 2)}", err=form != "table")
