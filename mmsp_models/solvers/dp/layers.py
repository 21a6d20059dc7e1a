"""Remaining demands as one integer, by which the dynamic programs sort their labels."""

import math
from collections.abc import Iterable

import numpy as np

from ...core.arrays import IntArray
from ...core.errors import UnsupportedError

_MOST_KEYS = 2**62  # validity needs it: a key is one 64-bit number


def demand_strides(demands: Iterable[int]) -> IntArray:
    """The key of a remaining demand is `remaining @ strides`."""
    sizes = [int(demand) + 1 for demand in demands]
    if math.prod(sizes) >= _MOST_KEYS:
        raise UnsupportedError("there are too many mixes of remaining demand to number them")
    return np.cumprod([1, *sizes[:-1]])
