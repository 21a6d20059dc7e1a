"""The types of arrays. Where one is declared, a comment gives its shape and unit."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

IntArray = NDArray[np.integer[Any]]
FloatArray = NDArray[np.float64]
BoolArray = NDArray[np.bool_]
# Whole numbers that may pass 64 bits: int64 where they fit, and Python's own integers otherwise.
ExactArray = NDArray[Any]
# An integer that jitted code may have widened with `np.int64`, so that one compiled form serves every caller.
Word = Any
# Model indices as int32: (units,) for one sequence, or (sequences, units) for many.
SequenceArray = NDArray[np.int32]
