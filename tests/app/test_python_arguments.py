"""A message names a flag at the command line, and an argument in Python."""

import ast
import inspect
import re

import pytest

import pinkcast
from tests.internals import FUNCTIONS
from tests.support import ROOT, cli, commands, error, read, write
from tests.test_architecture import SOURCE

LACKS_CRS = (
    '{"type": "Feature", "properties": {"name": "A"}, "geometry": {"type": "Polygon", '
    '"coordinates": [[[1e6, 1e6], [1.1e6, 1e6], [1e6, 1.1e6], [1e6, 1e6]]]}}'
)


@pytest.mark.parametrize(
    ("line", "flag", "function", "keyword"),
    [
        (
            "compare --from 2023",
            "--from",
            lambda: pinkcast.compare(first_year=2023),
            "`first_year`",
        ),
        ("forecast --year 2040", "--year", lambda: pinkcast.make_forecast(year=2040), "`year`"),
        ("forecast --sst x", "--sst:", lambda: pinkcast.make_forecast(sst="x"), "`sst`:"),
        (
            "freeze --method june",
            "`pinkcast report --method june --out DIR`",
            lambda: pinkcast.freeze(method="june"),
            '`pinkcast.write_report(method="june", out="DIR")`',
        ),
        (
            "regions import a.geojson",
            "regions import FILE --crs EPSG:3338",
            lambda: pinkcast.import_regions("a.geojson"),
            'import_regions("FILE", crs="EPSG:3338")',
        ),
    ],
)
def test_an_error_names_what_its_caller_can_type(line, flag, function, keyword):
    cli("init .")
    write("a.geojson", LACKS_CRS)
    assert flag in error(line)
    with pytest.raises(pinkcast.PinkcastError) as raised:
        function()
    assert keyword in str(raised.value)
    assert "--" not in str(raised.value)


STORED = {"model_doubts", "value_doubts", "downloads", "indices"}
"""The modules whose doubts and warnings are written in the results, the same from either side."""


def syntax():
    """Every node of the source outside the commands, apart from docstrings."""
    for path in (path for path in SOURCE if "cli" not in path.parts and path.stem not in STORED):
        nodes = list(ast.walk(ast.parse(read(ROOT / path))))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        yield from ((path, node) for node in nodes if node not in docstrings)


def test_no_message_spells_out_a_flag_and_every_name_in_one_exists():
    functions = filter(inspect.isfunction, (getattr(pinkcast, name) for name in pinkcast.__all__))
    keywords = {name for function in functions for name in inspect.signature(function).parameters}
    spelled = set()
    for path, node in syntax():
        if isinstance(node, ast.Constant) and re.search(r"(^|\W)--[a-z]", str(node.value)):
            spelled.add(node.value)
        helper = getattr(getattr(node, "func", None), "id", "")
        name = getattr(node.args[0], "value", None) if helper in ("argument", "call") else None
        if name and helper == "argument":
            assert name in keywords, path
        elif name:
            own = inspect.signature(getattr(pinkcast, FUNCTIONS.get(name, name))).parameters
            assert {keyword.arg for keyword in node.keywords} <= {*own, None}, path
            assert name.partition(" --")[0] in dict(commands()), path
    # "--set" is a scenario's source in the tables, and "--column" is offered only by a command.
    assert spelled == {"--from", "report --fields", "--set", "--column"}
