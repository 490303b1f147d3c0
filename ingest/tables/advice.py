"""What to tell a user whose file has more than one reading."""

import json
import re
from collections.abc import Collection, Iterable, Mapping
from contextlib import AbstractContextManager
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...base.arguments import argument
from ...base.collectors import Collector, holding
from ...base.file_names import heading_for, name_of
from ...base.messages import PinkcastError

MAX_CHOICES = 30
DATE_ORDERS = {"month-first": "6/7/2024 is in June", "day-first": "6/7/2024 is in July"}
_flags: ContextVar[Collection[str]] = ContextVar("flags", default=())


class WrongKind(PinkcastError):
    """The file holds no table or grid of the kind that was looked for."""


@dataclass(frozen=True)
class Question:
    setting: str
    choices: Mapping[Any, str]
    text: str


questions = Collector[Question]("questions")


def offering(flags: Collection[str]) -> AbstractContextManager[object]:
    """Within the block, advice may name these flags: those of the command that is running."""
    return holding(_flags, flags)


def ask(path: Path, setting: str, choices: Mapping[str, str] | Mapping[int, str]) -> str:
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
    text = "\n".join(lines + (["  and more"] if len(choices) > MAX_CHOICES else []))
    questions.add(Question(setting, choices, text))
    return text


def settle_advice(file: str, lines: Iterable[tuple[str, str | int]]) -> str:
    choices = " or ".join(f"{key} = {_toml(value)}" for key, value in lines)
    return f"put {choices} under {heading_for(file)} in pinkcast.toml"


def skip_advice(path: Path) -> str:
    return f"To leave it out, put skip = true under {files_heading(path)} in pinkcast.toml."


def files_heading(path: Path) -> str:
    return heading_for(name_of(path))


def _toml(value: str | int) -> str:
    return json.dumps(value, ensure_ascii=False)
