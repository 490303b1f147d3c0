"""The headline, worked out a second time by statsmodels before it goes into a document."""

import math

import numpy as np

from ..base.arguments import argument
from ..base.messages import PinkcastError
from .fitting.methods import Method
from .fitting.ols import Fit
from .reliance import headline_fits
from .result import Forecast

AGREEMENT = 1e-6
"""Relative, or in millions near zero. Rounding alone gives about 1e-13."""


def confirm_headline(result: Forecast) -> None:
    """Of an ensemble, each member is refitted. Smoothing has no regression to refit."""
    rows = result.models.set_index("model")
    for fit in headline_fits(result):
        for quantity, theirs in _refitted(fit, result.definition).items():
            ours = rows[quantity][name := fit.model.name]
            if not math.isclose(ours, theirs, rel_tol=AGREEMENT, abs_tol=AGREEMENT):
                what = quantity if quantity == "forecast" else f"{quantity} bound"
                raise PinkcastError(
                    f"Model {name}'s {what} is {ours:.6f} million by pinkcast, but {theirs:.6f} by "
                    "statsmodels, so no document was written. Look for covariates that are nearly "
                    "collinear, and drop one of them or choose another "
                    f"{argument('model')}. If there are none, report this as a bug in pinkcast."
                )


def _refitted(fit: Fit, method: Method) -> dict[str, float]:
    """A stepwise model's interval comes from resampled hauls, so only its forecast is given."""
    results = fit.scaled_results
    prediction = results.get_prediction(fit.scaled_target[np.newaxis])
    bias = results.scale / 2 if fit.logged else 0
    values = {"forecast": prediction.predicted_mean[0] + bias}
    if method.kind == "regression":
        lower, upper = prediction.conf_int(obs=True, alpha=1 - method.level)[0]
        shift = bias if method.bounds_bias_corrected else 0
        values |= {"lower": lower + shift, "upper": upper + shift}
    return {name: float(np.exp(x) if fit.logged else max(x, 0)) for name, x in values.items()}
