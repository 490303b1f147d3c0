"""Run mypy on the source files where they are.

mypy names a package after its folder, and refuses one such as pinkcast-0.1. So this gives it
each file with the module name that it has when installed.
"""

import os
import sys
from pathlib import Path

from mypy import build
from mypy.errors import CompileError
from mypy.main import process_options

os.chdir(Path(__file__).resolve().parents[1])
_, options = process_options(["-m", "pinkcast"])  # For the options in pyproject.toml.
options.fast_module_lookup = True
sources = [
    build.BuildSource(
        str(path), ".".join(["pinkcast", *path.with_suffix("").parts]).removesuffix(".__init__")
    )
    for top in map(Path, options.files)
    for path in ([top] if top.is_file() else sorted(top.rglob("*.py")))
]
try:
    errors = build.build(sources, options).errors
except CompileError as error:
    errors = error.messages
print(*errors, f"mypy checked {len(sources)} source files.", sep="\n")
sys.exit(any(": error:" in line for line in errors))
