"""The tests, in folders that mirror the source."""

import sys
from importlib import import_module

if __name__ == "tests":
    # Its relative imports need it to be loaded as a part of the package.
    sys.modules["tests.internals"] = import_module("pinkcast.tests.internals")
