"""What to say of a file that is skipped, or is read as another kind than its folder's."""

from dataclasses import replace
from pathlib import Path

from ...base.doubts import Concern, concerns
from ...base.file_names import name_of
from ...base.messages import PinkcastError, note, warn
from ...data import definitions
from ..accounts import Account, accounts
from ..tables.advice import skip_advice
from .kinds import INPUT_KINDS
from .likeness import DATA_ENDINGS, Likeness


def skipped_by_name(path: Path) -> bool:
    endings = definitions("skipped")["endings"]
    is_readme = path.stem.lower() == "readme" and path.suffix.lower() not in DATA_ENDINGS.split()
    if is_document := path.suffix.lower()[1:] in endings or is_readme:
        skip(path, "a document or a script")
    return is_document


def skip(path: Path, reason: str) -> None:
    note(f"{name_of(path)}: skipped ({reason}).")
    accounts.add(Account(str(path), unit="file", left_out={1: f"skipped: {reason}"}))


def taken_for(path: Path, kind: str) -> None:
    note(f"{name_of(path)}: is read as {INPUT_KINDS[kind].holds}, as its content shows.")
    accounts.add(Account(str(path), read_as=INPUT_KINDS[kind].holds))


def give_up(path: Path, looks: Likeness, error: PinkcastError, *, named: bool) -> None:
    """For a file that was not read. In a `named` folder that is an error, unless it is no data.

    Elsewhere it stops nothing, but is doubted if it seems to hold a year that is missing.
    """
    first, *rest = error.problems
    advice = ("\n" if "\n" in first else " ") + skip_advice(path)
    if not looks.data or not (named or looks.kind):
        skip(
            path,
            "it is not clearly data of the forecast"
            if looks.data
            else "it holds no data of the forecast",
        )
    elif named:
        raise PinkcastError(first if looks.clear else first + advice, *rest) from error
    else:
        what, column = INPUT_KINDS[str(looks.kind)]
        text = f"{name_of(path)} looks like {what}, but is not read."
        remedy = first + advice
        accounts.add(Account(str(path), unit="file", left_out={1: f"skipped: {first}"}))
        if looks.years:
            concern = Concern("unread-file", text, [column], looks.years, remedy=remedy)
            concerns.add(replace(concern, files=[name_of(path)], unread=True))
            if (looks.clear and looks.kind != "sst") or looks.unopened:
                # It may correct the file that is used.
                concerns.add(concern)
        else:
            warn(f"{text} {remedy}")
