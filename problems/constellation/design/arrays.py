"""The types of the arrays that the design's kernels take."""

import numpy as np
from numpy.typing import NDArray

Singles = NDArray[np.float32]
Records = NDArray[np.void]
"""An array of a structured dtype."""
Record = np.record
"""One item of `Records`. Compiled code reads its fields as attributes, and Python by name."""
