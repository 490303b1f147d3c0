"""The diagnostics of one model."""

from dataclasses import replace

from ...base.messages import PinkcastError
from ...forecast.diagnostics import Diagnostics, diagnose_fit
from ...forecast.result import check_pin
from ..project.folder import PathName
from ..study import Request, forecast_of
from .forecast import open_study


def diagnose(
    model: str | None = None,
    project: PathName | None = None,
    *,
    method: str | None = None,
    year: int | None = None,
    covariates: PathName | None = None,
    hauls: PathName | None = None,
) -> Diagnostics:
    """Residuals, influence and tests for one model, by default the headline's."""
    study = open_study(project, Request(method, year, None, covariates, hauls))
    if study.method.kind == "smoothing":
        raise PinkcastError(f"Method {study.name} has no regression of harvest to diagnose.")
    pin = model if study.method.kind == "regression" else None
    result = forecast_of(replace(study, pin=pin or study.pin))
    name = model if model not in (None, "rule") else result.model
    check_pin(str(name), result.fits, result.left_out)
    return diagnose_fit(result.fits[str(name)])
