"""Typed NumPy records, in which compiled code keeps its tables.

A subclass of `Record` declares the fields, for NumPy and for the type checker alike. It has no instances: the values
are NumPy's own. Compiled code reads a field as `leg.a_km`, and plain Python as `leg["a_km"]`.
"""

import inspect
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Generic, Self, TypeVar, cast, overload

import numpy as np
from numpy.typing import NDArray

Int32 = Annotated[int, np.int32]
"""A field's type, if it is not `float` or `int`, is annotated with its NumPy type."""


class Record:
    dtype: ClassVar[np.dtype[np.void]]

    def __init_subclass__(cls) -> None:
        fields = inspect.get_annotations(cls).items()
        cls.dtype = np.dtype([(name, getattr(kind, "__metadata__", [kind])[0]) for name, kind in fields], align=True)

    if TYPE_CHECKING:

        def __getitem__(self, field: str) -> float: ...
        def __setitem__(self, field: str, value: float) -> None: ...
        def copy(self) -> Self: ...


Row = TypeVar("Row", bound=Record)

if TYPE_CHECKING:

    class Records(np.ndarray[Any, np.dtype[np.void]], Generic[Row]):
        """An array of records."""

        @overload  # type: ignore[override, no-overload-impl]
        def __getitem__(self, key: str) -> NDArray[Any]: ...
        @overload
        def __getitem__(self, key: int | np.integer[Any]) -> Row: ...
        @overload
        def __getitem__(self, key: slice | NDArray[Any] | tuple[Any, ...]) -> Self: ...
        def __setitem__(self, key: object, value: object) -> None: ...
        def __iter__(self) -> Iterator[Row]: ...  # type: ignore[override]

else:
    Records = np.ndarray


def zeros(kind: type[Row], shape: int | tuple[int, ...]) -> Records[Row]:
    return cast(Records[Row], np.zeros(shape, kind.dtype))


def viewed(kind: type[Row], numbers: NDArray[np.float64]) -> Records[Row]:
    """The same memory as records, whose fields must all be floats."""
    return cast(Records[Row], numbers.view(kind.dtype))


def joined(parts: Sequence[Records[Row]], axis: int = 0) -> Records[Row]:
    return cast(Records[Row], np.concatenate(parts, axis))


def in_time_order(events: Records[Row]) -> Records[Row]:
    """Sorted by the field `time_s`, and then by the others."""
    return cast(Records[Row], np.sort(events, order="time_s"))
