"""The yearly Southeast Alaska pink salmon harvest forecast, from raw data to report.

Start with `run`, `make_forecast` or `init_project`. Only the names in `__all__` are public.
"""

import lazy_loader

# The names are listed in __init__.pyi. Each is imported on first use, so that the command line
# starts quickly, and so that pytest can load this file from a folder of any name.
__getattr__, __dir__, _names = lazy_loader.attach_stub(__name__, __file__)
__all__ = [name for name in _names if name != "__version__"]
