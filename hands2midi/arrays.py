"""Names for the NumPy array types used throughout."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

type Floats = NDArray[np.floating[Any]]
type Ints = NDArray[np.integer[Any]]
type Bools = NDArray[np.bool_]
type Texts = NDArray[np.str_]
# Rows, columns and, in colour, RGB. OpenCV's own annotations leave the element type open.
type Image = NDArray[Any]
