"""Importing this makes a stage that fails, or a bound that is beaten, end the benchmark."""

import os

from overflight.optim.failures import STRICT_VARIABLE

os.environ[STRICT_VARIABLE] = "1"
