"""Eight numbers that compiled code works on at once, in the processor's vector registers.

A kernel that has no branch takes lanes wherever it takes a number, so a formula is written once for both. Each lane
rounds as a single number would, on every processor. A number stands for eight copies of itself. An array that is
indexed with lanes gives lanes, and so does a field of an array of records. `lanes[k]` is one of them.

numba has no such type, and leaves a loop over records, or one that sums, as it is. None of this runs in plain Python.
"""

import functools
import math
import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_getattr_generic
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global
from numba.extending import intrinsic, lower_builtin, lower_cast, models, register_model

from overflight.models.compilation import inlined
from overflight.models.constants import Floats

WIDTH = 8
Lanes: TypeAlias = Any

_INDEX = ir.IntType(32)


class _Lanes(types.Type):
    def __init__(self, dtype: Any):
        self.dtype = dtype
        super().__init__(f"lanes({dtype})")


class _RecordLanes(types.Type):
    """The addresses of eight records."""

    def __init__(self, record: Any):
        self.record = record
        super().__init__(f"record_lanes({record})")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Lanes):
        super().__init__(manager, kind, ir.VectorType(manager.lookup(kind.dtype).get_value_type(), WIDTH))


@register_model(_RecordLanes)
class _RecordLanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _RecordLanes):
        super().__init__(manager, kind, ir.ArrayType(cgutils.voidptr_t, WIDTH))


_FLOATS, _INTS, _FLAGS = _Lanes(types.float64), _Lanes(types.int64), _Lanes(types.boolean)


def _joined(builder: Any, values: list[Any]) -> Any:
    lanes = ir.VectorType(values[0].type, WIDTH)(ir.Undefined)
    for lane, value in enumerate(values):
        lanes = builder.insert_element(lanes, value, _INDEX(lane))
    return lanes


def _split(builder: Any, lanes: Any) -> list[Any]:
    return [builder.extract_element(lanes, _INDEX(lane)) for lane in range(WIDTH)]


@lower_cast(types.Number, _Lanes)
@lower_cast(types.Boolean, _Lanes)
def _copies(context: Any, builder: Any, source: Any, kind: _Lanes, value: Any) -> Any:
    return _joined(builder, [context.cast(builder, value, source, kind.dtype)] * WIDTH)


@lower_cast(_Lanes, _Lanes)
def _converted(context: Any, builder: Any, source: _Lanes, kind: _Lanes, value: Any) -> Any:
    whole = value if source != _FLOATS else builder.fptosi(value, context.get_value_type(_INTS))
    whole = whole if source != _FLAGS else builder.zext(whole, context.get_value_type(_INTS))
    return builder.sitofp(whole, context.get_value_type(_FLOATS)) if kind == _FLOATS else whole


def _define(function: Any, typed: Callable[..., Any], emit: Callable[..., Any], *kinds: Any) -> None:
    """`typed` gives the signature for the arguments' types, if any, and `emit` the instructions for their values."""

    class Template(AbstractTemplate):
        key = function

        def generic(self, arguments: Any, _: Any) -> Any:
            return typed(*arguments) if len(arguments) == len(kinds) else None

    infer_global(function, types.Function(Template))
    lower_builtin(function, *kinds)(
        lambda context, builder, signature, values: emit(context, builder, signature, *values)
    )


def _common(*kinds: Any) -> _Lanes | None:
    """The lanes that all these are converted to, if any is lanes."""
    dtypes = [kind.dtype if isinstance(kind, _Lanes) else kind for kind in kinds]
    if not any(isinstance(kind, _Lanes) for kind in kinds):
        return None
    if any(isinstance(dtype, types.Float) for dtype in dtypes):
        return _FLOATS
    return _INTS if any(isinstance(dtype, types.Integer) for dtype in dtypes) else _FLAGS


def _elementwise(functions: list[Any], count: int, by_kind: dict[_Lanes, Any], result: _Lanes | None = None) -> None:
    """`by_kind` has a function of the builder and the values."""

    def typed(*kinds: Any) -> Any:
        kind = _common(*kinds)
        return (result or kind)(*[kind] * count) if kind in by_kind else None

    for function in functions:
        _define(
            function, typed, lambda _, builder, own, *values: by_kind[own.args[0]](builder, *values), *[_Lanes] * count
        )


def _llvm(name: str) -> Callable[..., Any]:
    def call(builder: Any, value: Any) -> Any:
        signature = ir.FunctionType(value.type, [value.type])
        return builder.call(
            cgutils.get_or_insert_function(builder.module, signature, f"llvm.{name}.v{WIDTH}f64"), [value]
        )

    return call


def _comparisons(symbol: str) -> dict[_Lanes, Any]:
    return {
        _FLOATS: lambda builder, one, other: builder.fcmp_ordered(symbol, one, other),
        _INTS: lambda builder, one, other: builder.icmp_signed(symbol, one, other),
    }


def _choices(symbol: str) -> dict[_Lanes, Any]:
    """As in Python, the first stays unless the second is beyond it."""

    def choice(beyond: Any, builder: Any, one: Any, other: Any) -> Any:
        return builder.select(beyond(builder, other, one), other, one)

    return {kind: functools.partial(choice, beyond) for kind, beyond in _comparisons(symbol).items()}


_elementwise([operator.add, operator.iadd], 2, {_FLOATS: ir.IRBuilder.fadd, _INTS: ir.IRBuilder.add})
_elementwise([operator.sub, operator.isub], 2, {_FLOATS: ir.IRBuilder.fsub, _INTS: ir.IRBuilder.sub})
_elementwise([operator.mul], 2, {_FLOATS: ir.IRBuilder.fmul, _INTS: ir.IRBuilder.mul})
_elementwise([operator.truediv], 2, {_FLOATS: ir.IRBuilder.fdiv})
_elementwise([operator.and_], 2, {_FLAGS: ir.IRBuilder.and_})
_elementwise([operator.or_], 2, {_FLAGS: ir.IRBuilder.or_})
_elementwise([operator.invert], 1, {_FLAGS: ir.IRBuilder.not_})
_elementwise([operator.neg], 1, {_FLOATS: ir.IRBuilder.fneg})
_elementwise([abs], 1, {_FLOATS: _llvm("fabs")})
_elementwise([np.rint], 1, {_FLOATS: _llvm("rint")})
_elementwise([min], 2, _choices("<"))
_elementwise([max], 2, _choices(">"))
for _function, _symbol in ((operator.lt, "<"), (operator.le, "<="), (operator.gt, ">"), (operator.ge, ">=")):
    _elementwise([_function], 2, _comparisons(_symbol), _FLAGS)
_elementwise([math.sqrt], 1, {_FLOATS: _llvm("sqrt")})
_define(int, lambda kind: _INTS(_INTS) if kind == _FLOATS else None, lambda _, __, ___, value: value, _Lanes)


def _typed_item(container: Any, index: Any) -> Any:
    if isinstance(container, _Lanes) and isinstance(index, types.Integer):
        return container.dtype(container, types.int64)
    if isinstance(container, types.Array) and container.ndim == 1 and index == _INTS:
        dtype = container.dtype
        return (_RecordLanes(dtype) if isinstance(dtype, types.Record) else _lanes_of(dtype))(container, index)
    return None


def _lanes_of(dtype: Any) -> _Lanes:
    return _FLOATS if isinstance(dtype, types.Float) else _INTS


def _loaded(context: Any, builder: Any, addresses: list[Any], dtype: Any) -> Any:
    kind, pointer = _lanes_of(dtype), context.get_data_type(dtype).as_pointer()
    values = [builder.load(builder.bitcast(address, pointer)) for address in addresses]
    return _joined(builder, [context.cast(builder, value, dtype, kind.dtype) for value in values])


def _gathered(context: Any, builder: Any, signature: Any, array: Any, indices: Any) -> Any:
    kind = signature.args[0]
    array = context.make_array(kind)(context, builder, array)
    addresses = [cgutils.get_item_pointer(context, builder, kind, array, [own]) for own in _split(builder, indices)]
    if isinstance(kind.dtype, types.Record):
        return cgutils.pack_array(builder, [builder.bitcast(address, cgutils.voidptr_t) for address in addresses])
    return _loaded(context, builder, addresses, kind.dtype)


_define(operator.getitem, _typed_item, _gathered, types.Array, _Lanes)
lower_builtin(operator.getitem, _Lanes, types.Integer)(lambda _, builder, __, values: builder.extract_element(*values))


@infer_getattr
class _Fields(AttributeTemplate):
    key = _RecordLanes

    def generic_resolve(self, kind: _RecordLanes, name: str) -> _Lanes:
        return _lanes_of(kind.record.typeof(name))


@lower_getattr_generic(_RecordLanes)
def _field(context: Any, builder: Any, kind: _RecordLanes, records: Any, name: str) -> Any:
    offset = _INDEX(kind.record.offset(name))
    addresses = [builder.gep(address, [offset]) for address in cgutils.unpack_tuple(builder, records)]
    return _loaded(context, builder, addresses, kind.record.typeof(name))


@intrinsic
def numbered(_: Any, first: Any) -> Any:
    """`first` and the seven whole numbers after it."""
    steps = ir.VectorType(ir.IntType(64), WIDTH)(list(range(WIDTH)))
    return _INTS(_INTS), lambda _, builder, __, values: builder.add(values[0], steps)


@intrinsic
def where(_: Any, condition: Any, chosen: Any, otherwise: Any) -> Any:
    kind: Any = _common(condition, chosen, otherwise)
    return kind(_FLAGS, kind, kind), lambda _, builder, __, values: builder.select(*values)


@intrinsic
def as_bits(_: Any, flags: Any) -> Any:
    """A whole number whose bit k is lane k."""

    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return builder.zext(builder.bitcast(values[0], ir.IntType(WIDTH)), ir.IntType(64))

    return types.int64(_FLAGS), emit


@intrinsic
def added_to(_: Any, total: Any, lanes: Any) -> Any:
    """The lanes are added in their order."""

    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return functools.reduce(builder.fadd, _split(builder, values[1]), values[0])

    return types.float64(types.float64, _FLOATS), emit


@intrinsic
def read(_: Any, array: Any, first: Any) -> Any:
    """Eight neighbours of a contiguous array of floats, which must hold them all."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return _neighbours(context, builder, array, context.get_value_type(_FLOATS), *values)

    return (_FLOATS(array, types.int64), emit) if array.layout == "C" and array.dtype == types.float64 else None


@intrinsic
def bytes_as_bits(_: Any, array: Any, first: Any) -> Any:
    """A whole number with a bit for each of 64 neighbours in a contiguous array of bytes, set where that isn't zero."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        kind = ir.VectorType(ir.IntType(8), 64)
        flags = builder.icmp_unsigned("!=", _neighbours(context, builder, array, kind, *values), kind(None))
        return builder.bitcast(flags, ir.IntType(64))

    return (types.uint64(array, types.int64), emit) if array.layout == "C" and array.dtype == types.uint8 else None


def _neighbours(context: Any, builder: Any, array_type: Any, kind: Any, array: Any, first: Any) -> Any:
    address = builder.gep(context.make_array(array_type)(context, builder, array).data, [first])
    return builder.load(builder.bitcast(address, kind.as_pointer()), align=1)


@inlined
def dot(one: Floats, other: Floats, count: int) -> float:
    """Of the first `count` numbers of two contiguous arrays."""
    total = 0.0
    if count >= WIDTH:
        sums = read(one, 0) * read(other, 0)
        for first in range(WIDTH, count & -WIDTH, WIDTH):
            sums += read(one, first) * read(other, first)
        total = added_to(total, sums)
    for index in range(count & -WIDTH, count):
        total += one[np.uint64(index)] * other[np.uint64(index)]
    return float(total)
