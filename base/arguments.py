"""How a message names an argument: as a flag at the command line, and as a keyword in Python."""

import json
import re
from contextlib import AbstractContextManager
from contextvars import ContextVar
from pathlib import Path

from .collectors import holding

FLAGS = {"first_year": "--from"}
FUNCTIONS = {
    "report": "write_report",
    "report --fields": "report_fields",
    "regions import": "import_regions",
}
"""The flags and functions in messages that are not named after their argument or command."""
_in_shell: ContextVar[bool] = ContextVar("in_shell", default=False)


def at_command_line() -> AbstractContextManager[object]:
    return holding(_in_shell, True)


def argument(name: str, value: object = None) -> str:
    """Such as --mape-years 5, or mape_years=5. A switch has the value True."""
    value = value.as_posix() if isinstance(value, Path) else value
    if not _in_shell.get():
        return f"`{name}`" if value is None else f"{name}={_literal(value)}"
    flag = FLAGS.get(name, f"--{name.replace('_', '-')}")
    return flag if value is None or value is True else f"{flag} {_word(value)}"


def call(command: str, *words: str, **given: object) -> str:
    """A whole command, or the call of its function. Arguments without a value are left out."""
    named = [argument(name, value) for name, value in given.items() if value]
    if _in_shell.get():
        return " ".join(["pinkcast", command, *map(_word, words), *named])
    function = FUNCTIONS.get(command, command)
    return f"pinkcast.{function}({', '.join([*map(_literal, words), *named])})"


def _word(value: object) -> str:
    """As any shell takes it."""
    return str(value) if re.fullmatch(r"[\w./:-]+", str(value)) else f'"{value}"'


def _literal(value: object) -> str:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else repr(value)
