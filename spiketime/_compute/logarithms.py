"""Logarithms and powers of two for vectors of float64, within a millionth.

The library's work on one number at a time. These take the power of two from a float's own bits, and
a polynomial for the rest.
"""

from functools import partial
from typing import Any

import numpy as np
from llvmlite import ir
from numba.extending import intrinsic
from numpy.polynomial import Chebyshev, Polynomial

_MANTISSA_BITS = 52
_ONE = 0x3FF << _MANTISSA_BITS  # the bits of 1.0
_WHOLE = 2.0**_MANTISSA_BITS  # from here up, a float's last bits are a whole number


def _polynomial(function: Any, degree: int, low: float, high: float) -> list[float]:
    """Return the coefficients that best fit a function, the highest power's first."""
    fitted = Chebyshev.interpolate(function, degree, [low, high])
    return fitted.convert(kind=Polynomial).coef[::-1].tolist()


# Both are times x, so that the logarithm of 1 and the power 0 are exact.
_LOG = [*_polynomial(lambda x: np.log2(1 + x) / x, 7, 0, 1), 0.0]
_POWER = [*_polynomial(lambda x: np.expm1(np.log(2) * x) / x, 5, -0.5, 0.5), 1.0]


def _floats(value: float, lanes: int) -> Any:
    return ir.Constant(ir.VectorType(ir.DoubleType(), lanes), [value] * lanes)


def _bits(value: int, lanes: int) -> Any:
    return ir.Constant(ir.VectorType(ir.IntType(64), lanes), [value] * lanes)


def _evaluated(builder: Any, coefficients: list[float], x: Any) -> Any:
    total = _floats(coefficients[0], x.type.count)
    for coefficient in coefficients[1:]:
        product = builder.fmul(total, x, flags=["contract"])
        total = builder.fadd(product, _floats(coefficient, x.type.count), flags=["contract"])
    return total


@intrinsic
def log2(typing_context: Any, vector: Any) -> Any:
    """Return the logarithm of lanes that are 1 or more."""
    floats, integers = (partial(each, lanes=vector.lanes) for each in (_floats, _bits))

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = arguments[0].type
        bits = builder.bitcast(arguments[0], integers(0).type)
        mantissa = builder.or_(builder.and_(bits, integers(2**_MANTISSA_BITS - 1)), integers(_ONE))
        beyond_one = builder.fsub(builder.bitcast(mantissa, kind), floats(1.0))
        exponent = builder.lshr(bits, integers(_MANTISSA_BITS))
        lifted = builder.or_(exponent, builder.bitcast(floats(_WHOLE), bits.type))
        whole = builder.fsub(builder.bitcast(lifted, kind), floats(_WHOLE + 1023))
        return builder.fadd(whole, _evaluated(builder, _LOG, beyond_one))

    return vector(vector), build


@intrinsic
def exp2(typing_context: Any, vector: Any) -> Any:
    """Return 2 to the power of lanes that lie within 1000 of 0."""
    floats, integers = (partial(each, lanes=vector.lanes) for each in (_floats, _bits))

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lifted = builder.fadd(arguments[0], floats(1.5 * _WHOLE))
        fraction = builder.fsub(arguments[0], builder.fsub(lifted, floats(1.5 * _WHOLE)))
        exponent = builder.shl(builder.bitcast(lifted, integers(0).type), integers(_MANTISSA_BITS))
        bits = builder.bitcast(_evaluated(builder, _POWER, fraction), exponent.type)
        return builder.bitcast(builder.add(bits, exponent), lifted.type)

    return vector(vector), build
