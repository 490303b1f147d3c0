"""A year's method, model and reason: from a flag, [years], its frozen forecast, or [forecast]."""

from dataclasses import replace
from typing import NamedTuple

from ...base.arguments import argument
from ...base.messages import PinkcastError, note, some, warn
from ...forecast.fitting.methods import Method
from ..project.issued import settings_of
from ..project.memory import Frozen, ProjectState
from ..project.settings import Settings, YearSettings


class Decision(NamedTuple):
    name: str
    method: Method
    pin: str | None
    reason: str = ""
    """Why the team chose that model."""


def decision_for(state: ProjectState, year: int | None, flag: str | None = None) -> Decision:
    """`flag` is a method that was named for one call. A model goes only with its own method.

    A frozen year has its method as it was defined then, unless the flag asks for today's.
    """
    settings = state.settings
    own = settings.years.get(year or 0, YearSettings())
    past = state.memory.of(year or 0)
    frozen = _as_frozen(past) if past else None
    years_method = own.method or (frozen.name if frozen else settings.forecast.method)
    name = str(flag or years_method)
    if frozen and frozen.name == name:
        method = settings.methods.get(name, frozen.method) if flag else frozen.method
        decision = frozen._replace(method=replace(method, draft=frozen.method.draft))
    elif name in settings.methods:
        pins = settings.forecast.pins if name == settings.forecast.method else {}
        decision = Decision(name, settings.methods[name], pins.get(year or 0))
    else:
        raise PinkcastError(f'There is no method "{name}". Choose {some(settings.methods, 20)}.')
    if name == years_method:
        reason = " ".join(own.reason.split()) or ("" if own.model else decision.reason)
        decision = decision._replace(pin=own.model or decision.pin, reason=reason)
    if name == own.method:  # To name a draft for a year is to adopt it.
        decision = decision._replace(method=replace(decision.method, draft=False))
    return decision


def _as_frozen(past: Frozen) -> Decision:
    issue, then = past.issue, settings_of(past.folder, past.issue)
    pin = issue.pin or issue.request.get("model") or then.forecast.pins.get(issue.year)
    own = past.settings.years.get(issue.year, YearSettings())
    was_meant = own.method in (None, issue.method) and own.model in (None, pin)
    reason = " ".join(own.reason.split()) if was_meant else ""
    return Decision(issue.method, then.methods[issue.method], str(pin) if pin else None, reason)


def tell_what_is_passed_over(
    state: ProjectState, year: int, decided: Decision, named: bool
) -> None:
    """Say why a setting does not apply to this forecast. If `named`, a flag gave the method."""
    settings, name = state.settings, decided.name
    own, pin = settings.years.get(year, YearSettings()), settings.forecast.pins.get(year)
    past = state.memory.of(year)
    if not (past and past.issue.method == name):
        if decided.pin is None:
            _tell_of_unused_pins(settings, name, year)
        return
    then, change = past.settings, f"To change that, name its method and model under [years.{year}]."
    if not own.model and pin not in (None, decided.pin, then.forecast.pins.get(year)):
        warn(f"{year} keeps the model that it was frozen with, and not your pin {pin}. {change}")
    elif not (named or own.method) and name != settings.forecast.method:
        note(f"{year} was frozen with method {name}, and keeps it. {change}")
    if not named and settings.methods.get(name) not in (None, then.methods.get(name)):
        warn(
            f"Method {name} has been edited since {year} was frozen, and is used as it was then. "
            f"To use today's, add {argument('method', name)}."
        )


def _tell_of_unused_pins(settings: Settings, name: str, year: int) -> None:
    pins, theirs = settings.forecast.pins, settings.forecast.method
    if (own := settings.years.get(year)) and own.model:
        pins, theirs = {year: own.model}, own.method or theirs
    if name != theirs and pins.get(year):
        note(
            f"Your pin {pins[year]} is for method {theirs}, so method {name} does not use it. Add "
            f"{argument('model')} to pin one of its own."
        )
    elif name == theirs and max(pins, default=0) > year and year not in settings.methods[name].pins:
        note(f"Your pin is for the harvest of {max(pins)}, so the {year} forecast does not use it.")
