"""Three-vectors as tuples, for compiled code."""

import math

from overflight.models.compilation import kernel
from overflight.models.constants import Vector


@kernel
def dot(one: Vector, other: Vector) -> float:
    return one[0] * other[0] + one[1] * other[1] + one[2] * other[2]


@kernel
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@kernel
def minus(one: Vector, other: Vector) -> Vector:
    return one[0] - other[0], one[1] - other[1], one[2] - other[2]


@kernel
def plus_times(vector: Vector, factor: float, other: Vector) -> Vector:
    return vector[0] + factor * other[0], vector[1] + factor * other[1], vector[2] + factor * other[2]


@kernel
def unit(vector: Vector) -> Vector:
    scale = 1 / math.sqrt(dot(vector, vector))
    return scale * vector[0], scale * vector[1], scale * vector[2]


@kernel
def turned(vector: Vector, angle_rad: float) -> Vector:
    """About the z axis."""
    cos, sin = math.cos(angle_rad), math.sin(angle_rad)
    return cos * vector[0] - sin * vector[1], sin * vector[0] + cos * vector[1], vector[2]
