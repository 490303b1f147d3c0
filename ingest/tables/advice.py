"""What to tell a user whose file has more than one reading."""

import json
import re
from collections.abc import Collection, Iterable, Mapping
from contextlib import AbstractContextManager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from ...base.arguments import argument
from ...base.collectors import holding
from ...base.file_names import heading_for, name_of
from ...base.messages import PinkcastError

MAX_CHOICES = 30
DATE_ORDERS = {"month-first": "6/7/2024 is in June", "day-first": "6/7/2024 is in July"}
_flags: ContextVar[Collection[str]] = ContextVar("flags", default=())


class WrongKind(PinkcastError):
    """The file holds no table or grid of the kind that was looked for."""


class Question(str):
    """A problem that a setting would settle: its message, with the parts that `ask` made it from.

    It is a str so that it travels among an error's other problems.
    """

    problem: str
    setting: str
    choices: Mapping[Any, str]


def ask(problem: str, path: Path, setting: str, choices: Mapping[Any, str]) -> Question:
    """A problem, followed by each value of the setting with what it would give."""
    question = Question(f"{problem} {choice_advice(path, setting, choices)}")
    question.problem, question.setting, question.choices = problem, setting, choices
    return question


def question_in(error: PinkcastError) -> Question | None:
    return next((problem for problem in error.problems if isinstance(problem, Question)), None)


def offering(flags: Collection[str]) -> AbstractContextManager[object]:
    """Within the block, advice may name these flags: those of the command that is running."""
    return holding(_flags, flags)


def choice_advice(path: Path, setting: str, choices: Mapping[Any, str]) -> str:
    """Every value of a setting, with what it would give. None is recommended."""
    name, _, quantity = setting.partition(".")
    flag = "--column" if quantity else argument(name)
    where = f"under {files_heading(path)} in a project's pinkcast.toml"
    offered = flag in _flags.get()
    lines = [
        f"Choose with a flag, or with a line {where}:"
        if offered
        else f"Choose a line to put {where}:"
    ]
    for value, gives in list(choices.items())[:MAX_CHOICES]:
        # Names are matched by their letters and digits, so what a shell would act on can go.
        plain = (
            value
            if isinstance(value, int)
            else " ".join(re.sub(r"[^\w.,()/-]", " ", str(value)).split())
        )
        word = f"{quantity}={plain}" if quantity else str(plain)
        word = word if re.fullmatch(r"[\w=.-]+", word) else f'"{word}"'
        ways = (f"{flag} {word}  or  " if offered else "") + f"{setting} = {_toml(plain)}"
        lines.append(f"  {ways}" + (f"  # {gives}" if gives else ""))
    return "\n".join(lines + (["  and more"] if len(choices) > MAX_CHOICES else []))


def settle_advice(file: str, lines: Iterable[tuple[str, str | int]]) -> str:
    choices = " or ".join(f"{key} = {_toml(value)}" for key, value in lines)
    return f"put {choices} under {heading_for(file)} in pinkcast.toml"


def skip_advice(path: Path) -> str:
    return f"To leave it out, put skip = true under {files_heading(path)} in pinkcast.toml."


def files_heading(path: Path) -> str:
    return heading_for(name_of(path))


def _toml(value: str | int) -> str:
    return json.dumps(value, ensure_ascii=False)
