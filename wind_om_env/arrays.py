"""Names for array types."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]
Masks: TypeAlias = NDArray[np.int8]
Observations: TypeAlias = NDArray[np.float32]
Records: TypeAlias = NDArray[Any]
#: One element of a structured array. Kernels read and write its fields as attributes.
Record: TypeAlias = Any
