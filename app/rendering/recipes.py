"""A fingerprint of all that a figure or a workbook depends on, so that it is not made twice.

A chart must therefore read nothing but its arguments and the shipped data.
"""

import hashlib
import io
import pickle
from collections.abc import Callable

from ...base.software import fingerprint


def recipe_of(job: Callable[[], object]) -> str:
    """A checksum of a function, its arguments from `partial`, and the software.

    Equal data may be pickled in two ways, which only costs time. Unequal data never match.
    """
    pickler = pickle.Pickler(content := io.BytesIO(), protocol=5)
    pickler.fast = True  # Otherwise, whether two equal strings are one object would count.
    pickler.dump((job, fingerprint()))
    return hashlib.sha256(content.getvalue()).hexdigest()[:32]
