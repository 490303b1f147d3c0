"""A document as one HTML file that needs nothing else."""

import base64
from collections.abc import Sequence
from pathlib import Path

import jinja2

from ...base.messages import printable
from .blocks import UNBROKEN_ROWS, Block, runs_of


def html_bytes(content: Sequence[Block]) -> bytes:
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    environment.filters["base64"] = lambda png: base64.b64encode(png).decode("ascii")
    environment.filters["runs"] = runs_of
    template = Path(__file__).with_suffix(".html").read_text(encoding="utf-8")
    return printable(
        environment.from_string(template).render(content=content, unbroken_rows=UNBROKEN_ROWS)
    ).encode()
