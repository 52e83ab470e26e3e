"""A numba type for one number in each of several runs, held in the processor's vector registers.

The kernel is written as for a single run, and this type makes every operation act on all lanes at once.
Nothing depends on an auto-vectoriser, and no operation mixes lanes, so a run cannot feel its neighbours.
The width and precision come from the arrays that are loaded. These functions work in compiled code only.
"""

import operator
from typing import Any, TypeAlias

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, overload, register_model

Lanes: TypeAlias = Any
intrinsic: Any = extending.intrinsic  # Its stubs do not know that callers leave out the first argument.
_FUSE = ("contract",)
"""A multiply and an add may be fused; nothing is reordered."""

_ROOT_BITS = {32: 0x5F375A86, 64: 0x5FE6EB50C7B537A9}
"""Lomont's (2003) constants, from which half of a number's bits leave nearly its inverse root."""


class LanesType(types.Type):
    def __init__(self, dtype: types.Float, width: int) -> None:
        self.dtype, self.width = dtype, width
        super().__init__(f"Lanes({dtype} x {width})")


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: LanesType) -> None:
        super().__init__(
            manager, lanes, ir.VectorType(manager.lookup(lanes.dtype).get_value_type(), lanes.width)
        )


def _lanes_among(*operands: Any) -> LanesType | None:
    if all(isinstance(each, LanesType | types.Number) for each in operands):
        return next((each for each in operands if isinstance(each, LanesType)), None)
    return None


def _widened(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    """The operands as vectors: a plain number stands for the same value in every lane."""
    lanes, vectors = signature.return_type, []
    vector = context.get_value_type(lanes)
    for kind, value in zip(signature.args, values, strict=True):
        if not isinstance(kind, LanesType):
            first = builder.insert_element(
                vector(ir.Undefined), context.cast(builder, value, kind, lanes.dtype), ir.IntType(32)(0)
            )
            value = builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), lanes.width)(None))
        vectors.append(value)
    return vectors


def _binary(build: Any) -> Any:
    @intrinsic
    def operation(_: Any, left: Any, right: Any) -> Any:
        lanes = _lanes_among(left, right)
        return lanes and (
            lanes(left, right),
            lambda context, b, sig, values: build(b, *_widened(context, b, sig, values)),
        )

    return operation


def _llvm_function(name: str) -> Any:
    @intrinsic
    def operation(_: Any, lanes: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            kind = ir.FunctionType(values[0].type, [values[0].type])
            function = cgutils.get_or_insert_function(
                builder.module, kind, f"llvm.{name}.v{lanes.width}f{lanes.dtype.bitwidth}"
            )
            return builder.call(function, values)

        return lanes(lanes), generate

    return operation


def _define_operator(symbol: Any, instruction: str) -> None:
    operation = _binary(lambda builder, left, right: getattr(builder, instruction)(left, right, flags=_FUSE))

    @overload(symbol, jit_options={"forceinline": True})
    def _(left, right):  # type: ignore[no-untyped-def]
        return (lambda left, right: operation(left, right)) if _lanes_among(left, right) else None


for _symbols, _instruction in (
    ((operator.add, operator.iadd), "fadd"),
    ((operator.sub, operator.isub), "fsub"),
    ((operator.mul, operator.imul), "fmul"),
    ((operator.truediv,), "fdiv"),
):
    for _symbol in _symbols:
        _define_operator(_symbol, _instruction)

constant = _binary(lambda builder, like, value: value)
"""A number in every lane, with the width and precision of the first argument."""

sqrt = _llvm_function("sqrt")
absolute = _llvm_function("fabs")
larger = _binary(lambda b, left, right: b.select(b.fcmp_ordered(">", left, right), left, right))
smaller = _binary(lambda b, left, right: b.select(b.fcmp_ordered("<", left, right), left, right))
exceeds = _binary(lambda b, left, right: b.uitofp(b.fcmp_ordered(">", left, right), left.type))
"""1 where the first is the greater, else 0."""


def _estimated_root(context: Any, builder: Any, lanes: LanesType, value: Any) -> Any:
    """By the one instruction that x86 processors have for it in single precision; None elsewhere."""
    features = context.codegen().magic_tuple()[2].split(",")
    if lanes.dtype.bitwidth == 32 and lanes.width == 8 and "+avx" in features:
        name, arguments = "llvm.x86.avx.rsqrt.ps.256", [value]
    elif lanes.dtype.bitwidth == 32 and lanes.width == 16 and "+avx512f" in features:
        name, arguments = "llvm.x86.avx512.rsqrt14.ps.512", [value, value, ir.IntType(16)(-1)]
    else:
        return None
    kind = ir.FunctionType(value.type, [each.type for each in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


@intrinsic
def inverse_sqrt(_: Any, lanes: Any) -> Any:
    """To 4e-4 by the processor's estimate, or else to 5e-6 from the number's bits and two of Newton's steps.

    The processor's divider is slower than either.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        value, bits = values[0], lanes.dtype.bitwidth
        if (estimate := _estimated_root(context, builder, lanes, value)) is not None:
            return estimate
        whole = ir.VectorType(ir.IntType(bits), lanes.width)
        halved = builder.lshr(builder.bitcast(value, whole), whole([1] * lanes.width))
        guess = builder.bitcast(builder.sub(whole([_ROOT_BITS[bits]] * lanes.width), halved), value.type)
        half = builder.fmul(value, value.type([0.5] * lanes.width))
        for _ in range(2):
            square = builder.fmul(builder.fmul(half, guess), guess, flags=_FUSE)
            guess = builder.fmul(guess, builder.fsub(value.type([1.5] * lanes.width), square, flags=_FUSE))
        return guess

    return lanes(lanes), generate


def _row(context: Any, builder: Any, field: Any, value: Any, row: Any) -> Any:
    vector = context.get_value_type(LanesType(field.dtype, field.shape[-1]))
    start = context.make_array(field)(context, builder, value).data
    return builder.bitcast(
        builder.gep(start, [builder.mul(row, row.type(field.shape[-1]))]), vector.as_pointer()
    ), vector


@intrinsic
def load(_: Any, field: Any, row: Any) -> Any:
    """A row of a record's field, whose last axis is the lanes."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address, vector = _row(context, builder, field, *values)
        return builder.load(address, typ=vector, align=field.dtype.bitwidth // 8)

    return LanesType(field.dtype, field.shape[-1])(field, types.intp), generate


@intrinsic
def store(_: Any, field: Any, row: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(
            values[2], _row(context, builder, field, *values[:2])[0], align=field.dtype.bitwidth // 8
        )
        return context.get_dummy_value()

    return types.none(field, types.intp, lanes), generate
