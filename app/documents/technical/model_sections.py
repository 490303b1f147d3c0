"""What the report says about the models: the headline's equation, and how they were compared."""

import math
from collections.abc import Iterator

import pandas as pd

from ....base.messages import count
from ....forecast.fitting.design import Columns, needed_columns
from ....forecast.fitting.ols import Fit
from ....forecast.regression import RULES, WEIGHTS
from ....forecast.reliance import headline_fits
from ....forecast.result import Forecast, coefficient_table
from ...rendering.blocks import Block, Equation, Heading, Paragraph, Table
from ...words.diagnosis import p_text
from ...words.labels import capital, plain, plain_part, plain_terms
from ...words.wording import year_spans
from ..shared.credits import Citations
from . import model_tables
from .technical_words import model_name, paragraph, say, scale_of, signed, why_left_out


def equation(result: Forecast, cite: Citations) -> Iterator[Block]:
    yield Heading("The model")
    if result.definition.kind == "smoothing":
        yield from _smoothing(result)
        return
    works = cite("wertheimer2006", "orsi2016", "murphy2019")
    yield Paragraph(say("model.lineage", works=works))
    if fit := result.fits.get(result.model):
        yield from _regression(result, fit, cite)
    else:
        members = count(len(headline_fits(result)), "regression")
        yield Paragraph(
            say("model.ensemble", members=members, weights=WEIGHTS[result.model], noun=result.noun)
        )
        yield Equation("F = Σ wᵢ × Fᵢ" if result.additive else "ln(F) = Σ wᵢ × ln(Fᵢ)")
        yield Paragraph(say("model.members", level=result.definition.percent))
    if set(result.fits) - {result.model}:
        yield Paragraph(say("model.others"))


def _regression(result: Forecast, fit: Fit, cite: Citations) -> Iterator[Block]:
    method, name, years = result.definition, model_name(result), fit.design.years
    s, freedom = fit.variance**0.5, count(fit.df, "degree")
    harvests = count(len(years), "harvest")
    yield Paragraph(
        say("model.fitted", model=capital(name), harvests=harvests, years=year_spans(years))
    )
    yield Equation(f"{'ln(H)' if fit.logged else 'H'} = {_linear(result, fit)} + ε")
    texts = [say("model.symbols", response=plain(method.response), s=s, freedom=freedom)]
    texts.append(why_left_out(result, years, [fit]))
    if any(Columns(result.table).values(n).dtype == object for n in needed_columns(fit.model)):
        texts.append(say("model.levels"))
    if fit.logged:
        facts = {"value": signed(fit.prediction, ".3f"), "works": cite("miller1984"), "s": s}
        texts.append(say("model.logged", year=result.year, forecast=result.rounded, **facts))
    else:
        texts.append(say("model.unlogged", year=result.year, value=signed(fit.prediction, ".1f")))
        texts.append(say("model.floor", noun=result.noun) if fit.prediction < 0 else "")
    if pd.notna(result.lower):
        kind = "resampled" if method.kind == "stepwise" else "interval"
        texts.append(say(f"model.{kind}", level=result.definition.percent))
    if fit.logged:
        bounds = "bounds_corrected" if method.bounds_bias_corrected else "bounds_uncorrected"
        texts.append(say(f"model.{bounds}"))
    yield paragraph(*texts)
    caption = say("model.coefficients", model=name, scale=scale_of(result))
    yield _coefficients(caption, fit, result)


def _smoothing(result: Forecast) -> Iterator[Block]:
    models, fit = result.models.set_index("model"), result.regressions["adjusted"]
    c, trend, adjusted = models.c["trend"], models.forecast["trend"], models.forecast["adjusted"]
    index = plain(result.definition.indices[0], result)
    yield Paragraph(say("model.smoothing", index=index))
    yield Equation(f"T(t) = {c:.3f} × H(t − 2) + {1 - c:.3f} × T(t − 2)")
    yield Equation(f"A = T × (1 + ({_linear(result, fit)}))")
    yield Equation("F = (T + A) / 2")
    yield Paragraph(
        say(
            "model.smoothed",
            year=result.year,
            trend=trend,
            adjusted=adjusted,
            forecast=result.rounded,
        )
    )
    yield _coefficients(say("model.errors"), fit, result)


def _linear(result: Forecast, fit: Fit) -> str:
    """The fitted terms, in words."""
    text = _figures(fit.estimates[0])
    for name, estimate, value in [*zip(fit.design.names, fit.estimates, fit.target, strict=True)][
        1:
    ]:
        term = plain_terms(name, result)
        text += f" {'−' if estimate < 0 else '+'} {_figures(abs(estimate), value)} × [{term}]"
    return text


def _figures(estimate: float, value: float = 1) -> str:
    """Four decimals where that is enough. `value` is what it multiplies, in any unit."""
    is_ordinary = estimate == 0 or (0.01 <= abs(estimate) < 1e10 and abs(value) < 20)
    return signed(estimate, ".4f" if is_ordinary else f"#.{_needed(estimate * value)}g")


def _needed(product: float) -> int:
    """The significant figures that give a product three decimals, since large ones may cancel."""
    return 4 + math.floor(math.log10(max(abs(product), 0.1)))


def _coefficients(caption: str, fit: Fit, result: Forecast) -> Table:
    tests = coefficient_table({fit.model.name: fit}).itertuples(index=False)
    rows = [
        [
            capital(plain_terms(name, result)),
            _figures(estimate, value),
            _figures(error),
            signed(t),
            p_text(p),
            signed(
                value, f".{max(10 if 1000 <= abs(value) < 1e10 else 4, _needed(estimate * value))}g"
            ),
        ]
        for (_, name, estimate, error, t, p), value in zip(tests, fit.target, strict=True)
    ]
    header = ["Term", "Estimate", "Standard error", "t", "p", f"Value for {result.year}"]
    return Table(caption, header, rows, [False, *[True] * 5], name="coefficients")


def comparison(result: Forecast, cite: Citations) -> Iterator[Block]:
    method, models = result.definition, result.models
    yield Heading("How the models were compared")
    if method.kind == "regression":
        yield from _regressions(result)
    else:
        northern = "region" in models and (models.region == "NSEAK").any()
        yield paragraph(
            say(f"comparison.{method.kind}"),
            say("comparison.northern", region=plain_part("NSEAK")) if northern else "",
        )
    if len(result.fits) > 1:
        yield Paragraph(say("comparison.aicc", works=cite("burnham2004")))
        yield paragraph(*_choice(result))
    elif result.fits:
        yield Paragraph(say("comparison.only"))
    yield from model_tables.by_family(result)


def _regressions(result: Forecast) -> Iterator[Block]:
    method = result.definition
    added = any(fit.model.candidate for fit in result.fits.values())
    corrected = "corrected" if method.mape_bias_corrected else "uncorrected"
    yield paragraph(
        say("comparison.regression", scale=scale_of(result)),
        say("comparison.families") if added else "",
        say("comparison.scores"),
        say(f"comparison.{corrected}") if method.logged else "",
    )


def _choice(result: Forecast) -> Iterator[str]:
    method, choice, model = result.definition, result.rule_choice, model_name(result)
    rule = RULES[method.rule]
    if method.kind == "stepwise":
        rule = say("comparison.stepwise_rule", indices=" or the ".join(map(plain, method.indices)))
    yield say("comparison.rule", rule=rule)
    if choice is None:
        yield say("comparison.picks_none")
    elif choice == result.model:
        yield say("comparison.picks", model=model)
    else:
        forecast = result.models.set_index("model").forecast[choice]
        yield say("comparison.picks_other", other=choice, forecast=forecast, model=model)
