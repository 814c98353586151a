"""A block of points as one value of a kernel, which ``+``, ``-`` and ``*`` act on point by point.

LLVM cannot tell that the slots of one array do not overlap, so a plain loop over a block goes through memory at
every step and runs several times slower. It divides these vectors to suit whichever processor it compiles for.
"""

import math
import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic, models, overload, register_model

from shaketree.arrays import Floats

BLOCK = 32
"""Points evaluated together: enough for vector instructions, few enough to stay in cache."""

_DOUBLES = ir.VectorType(ir.DoubleType(), BLOCK)


class _VectorType(numba.types.Type):
    pass


_VECTOR = _VectorType("block of points")
register_model(_VectorType)(partial(models.PrimitiveModel, be_type=_DOUBLES))


def aligned_zeros(*shape: int) -> Floats:
    """Return zeros that start on a cache line, so that no vector straddles two."""
    room = np.zeros(math.prod(shape) + 8)
    return room[-room.ctypes.data % 64 // 8 :][: len(room) - 8].reshape(shape)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.gep(builder.bitcast(data, _DOUBLES.as_pointer()), [arguments[1]])


def _load(_typing: Any, array: Any, slot: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=8)

    return _VECTOR(array, numba.intp), emit


def _store(_typing: Any, array: Any, slot: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)

    return numba.void(array, numba.intp, _VECTOR), emit


def _filled(_typing: Any, number: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(_DOUBLES(ir.Undefined), arguments[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), BLOCK)(None))

    return _VECTOR(numba.float64), emit


def _summed(_typing: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        rest, size = arguments[0], BLOCK
        while size := size // 2:
            places = ir.VectorType(ir.IntType(32), size)
            halves = (places(list(range(start, start + size))) for start in (0, size))
            rest = builder.fadd(*(builder.shuffle_vector(rest, rest, half) for half in halves))
        return builder.extract_element(rest, ir.IntType(32)(0))

    return numba.float64(_VECTOR), emit


load: Callable[..., Any] = intrinsic(_load)
"""``load(array, slot)`` reads a contiguous array as a row of blocks. No bounds are checked."""
store: Callable[..., None] = intrinsic(_store)
"""``store(array, slot, vector)``."""
filled: Callable[..., Any] = intrinsic(_filled)
"""``filled(number)`` has that number at every point."""
summed: Callable[..., float] = intrinsic(_summed)
"""``summed(vector)`` adds up the points."""


def _define(symbol: Callable[[Any, Any], Any], instruction: str) -> None:
    def typed(_typing: Any, left: Any, right: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return getattr(builder, instruction)(*arguments, flags=["contract"])

        return _VECTOR(_VECTOR, _VECTOR), emit

    apply: Callable[..., Any] = intrinsic(typed)

    def choose(left, right):  # type: ignore[no-untyped-def]  # numba compares these with the lambda's arguments
        return (lambda left, right: apply(left, right)) if left == right == _VECTOR else None  # noqa: PLW0108

    overload(symbol, inline="always")(choose)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
