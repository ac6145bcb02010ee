"""Names for the NumPy array types used throughout."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]
Texts: TypeAlias = NDArray[np.str_]
# Rows, columns and, in colour, RGB. OpenCV's own annotations leave the element type open.
Image: TypeAlias = NDArray[Any]
