"""Gives the checkout its name, `pinkcast`, in an editable install and in editors.

The checkout's root is the package, whatever its folder is called. An editable install puts only
this folder on the path, and this module swaps itself for the root's. It is not in the wheel.
"""

import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ... import *  # noqa: F403
    from ... import __version__ as __version__
else:
    _spec = spec_from_file_location(__name__, Path(__file__).parents[2] / "__init__.py")
    sys.modules[__name__] = module_from_spec(_spec)
    _spec.loader.exec_module(sys.modules[__name__])
