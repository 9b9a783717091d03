"""Turning arithmetic into machine code that works on many conditions at once.

The statements are never run as Python. Each node of their syntax trees becomes a vector
instruction, so only the operations listed here can happen. A truth is 1 or 0.
"""

from __future__ import annotations

import ast
import math
from collections.abc import Callable, Sequence
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from spiketime.errors import CircuitError

LANES = 16
Statement = tuple[str, ast.expr]

_FLOATS = ir.VectorType(ir.DoubleType(), LANES)
_INDEX = ir.IntType(64)
_WHOLE = ir.VectorType(_INDEX, LANES)
_OPERATORS = {ast.Add: "fadd", ast.Sub: "fsub", ast.Mult: "fmul", ast.Div: "fdiv"}
_COMPARISONS = {
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
    ast.Eq: "==",
    ast.NotEq: "!=",
}
_BUILT_IN = {"abs": "fabs", "int": "trunc"} | {x: x for x in ("cos", "log", "sin", "sqrt")}
# Gating variables have these powers, and the library's pow takes one number at a time.
_ROOTS = {"0.5": "sqrt(x)", "0.25": "sqrt(sqrt(x))", "-0.5": "1 / sqrt(x)"}
_ROOTS["-0.25"] = "1 / sqrt(sqrt(x))"
_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10  # the first has a short mantissa
_EXP_TERMS = 13  # exact to rounding, within half a doubling
_SMALL, _SMALL_EXP_TERMS = 0.07, 9  # and so are these, below that


def compiled(
    statements: Sequence[Statement],
    own: Sequence[str],
    shared: Sequence[str],
    lanes_alike: bool = False,
) -> Any:
    """Return a C function of (cells, n_cells, shared) that applies the statements to each cell.

    `cells` has shape (n_cells, own, LANES), and `shared` (shared, LANES). Other names are scratch.
    With `lanes_alike`, a shared row that is only read has one value, which can stay in a register.
    """
    floats = numba.types.CPointer(numba.float64)
    signature = numba.void(floats, numba.int64, floats)

    def build(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        cells, n_cells, common = arguments
        set_here = {name for name, _ in statements}
        fixed = {
            name: _in_every_lane(builder, builder.load(builder.gep(common, [_INDEX(k * LANES)])))
            for k, name in enumerate(shared)
            if lanes_alike and name not in set_here
        }
        with cgutils.for_range(builder, n_cells) as loop:
            cell = builder.gep(cells, [builder.mul(loop.index, loop.index.type(len(own) * LANES))])
            places = _places(builder, cell, own) | _places(builder, common, shared)
            values = {name: builder.load(place, align=8) for name, place in places.items()}
            values |= fixed
            emitter = _Emitter(builder, values)
            for name, expression in statements:
                values[name] = emitter.value(expression)
            for name in places.keys() & set_here:
                builder.store(values[name], places[name], align=8)
        return context.get_dummy_value()

    body = intrinsic(lambda typing_context, cells, n_cells, common: (signature, build))
    return numba.cfunc(signature)(lambda cells, n_cells, common: body(cells, n_cells, common))


@intrinsic
def call(typing_context: Any, address: Any, cells: Any, n_cells: Any, shared: Any) -> Any:
    """Call what `compiled` returned by its address, so that one cached kernel serves them all."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        own, common = (
            context.make_array(signature.args[k])(context, builder, arguments[k]).data
            for k in (1, 3)
        )
        kind = ir.FunctionType(ir.VoidType(), [own.type, arguments[2].type, common.type])
        builder.call(builder.inttoptr(arguments[0], kind.as_pointer()), [own, arguments[2], common])
        return context.get_dummy_value()

    return numba.void(numba.int64, cells, numba.int64, shared), build


def _places(builder: Any, start: Any, names: Sequence[str]) -> dict[str, Any]:
    starts = (builder.gep(start, [_INDEX(k * LANES)]) for k in range(len(names)))
    return {
        x: builder.bitcast(at, _FLOATS.as_pointer()) for x, at in zip(names, starts, strict=True)
    }


def _in_every_lane(builder: Any, value: Any) -> Any:
    first = builder.insert_element(_number(0), value, _INDEX(0))
    return builder.shuffle_vector(
        first, first, ir.Constant(ir.VectorType(ir.IntType(32), LANES), None)
    )


def _number(value: float) -> Any:
    return ir.Constant(_FLOATS, [float(value)] * LANES)


class _Emitter:
    """Writes the instructions for an expression."""

    def __init__(self, builder: Any, values: dict[str, Any]) -> None:
        self._builder = builder
        self._values = values
        self._calls: dict[object, Any] = {}

    def value(self, node: ast.expr) -> Any:
        """Return the vector that an expression comes to.

        Brian2 writes the same exp() out many times, and the compiler cannot see that they are one.
        """
        if not isinstance(node, ast.Call):
            return self._worked_out(node)
        names = (x.id for x in ast.walk(node) if isinstance(x, ast.Name))
        key = ast.dump(node), *(self._values.get(name) for name in names)
        if key not in self._calls:
            self._calls[key] = self._worked_out(node)
        return self._calls[key]

    def _worked_out(self, node: ast.expr) -> Any:
        builder = self._builder
        match node:
            case ast.Constant(int() | float() as number):
                return _number(number)
            case ast.Name(name) if name in self._values:
                return self._values[name]
            case ast.UnaryOp(ast.UAdd(), operand):
                return self.value(operand)
            case ast.UnaryOp(ast.USub(), operand):
                return builder.fneg(self.value(operand))
            case ast.BinOp(base, ast.Pow(), ast.Constant(int(power))) if 0 <= power <= 16:
                return self._product([self.value(base)] * power)
            case ast.BinOp(base, ast.Pow(), power) if ast.unparse(power) in _ROOTS:
                return self._formula(_ROOTS[ast.unparse(power)], self.value(base))
            case ast.BinOp(base, ast.Pow(), power):
                return self._built_in("pow", self.value(base), self.value(power))
            case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
                operation = getattr(builder, _OPERATORS[type(operator)])
                return operation(self.value(left), self.value(right))
            case ast.UnaryOp(ast.Not()) | ast.BoolOp() | ast.Compare():
                return builder.uitofp(self._truth(node), _FLOATS)
            case ast.IfExp(test, body, otherwise):
                return builder.select(self._truth(test), self.value(body), self.value(otherwise))
            case ast.Call(ast.Name(name), arguments) if name in _BUILT_IN and len(arguments) == 1:
                return self._built_in(_BUILT_IN[name], self.value(arguments[0]))
            case ast.Call(ast.Name(name), arguments) if name in self._FUNCTIONS:
                return self._FUNCTIONS[name](self, *map(self.value, arguments))
        raise CircuitError(f"the event engine cannot work out {ast.unparse(node)!r}")

    def _truth(self, node: ast.expr) -> Any:
        builder = self._builder
        match node:
            case ast.UnaryOp(ast.Not(), operand):
                return builder.not_(self._truth(operand))
            case ast.BoolOp(operator, [first, *others]):
                join = builder.and_ if isinstance(operator, ast.And) else builder.or_
                truth = self._truth(first)
                for other in others:
                    truth = join(truth, self._truth(other))
                return truth
            case ast.Compare(left, [operator], [right]):
                sign = _COMPARISONS[type(operator)]
                return builder.fcmp_ordered(sign, self.value(left), self.value(right))
            case ast.Compare():
                raise CircuitError(f"{ast.unparse(node)!r} is a chain of comparisons")
        return builder.fcmp_ordered("!=", self.value(node), _number(0))

    def _product(self, factors: Sequence[Any]) -> Any:
        product = _number(1)
        for factor in factors:
            product = self._builder.fmul(product, factor)
        return product

    def _built_in(self, name: str, *arguments: Any) -> Any:
        kind = ir.FunctionType(_FLOATS, [_FLOATS] * len(arguments))
        module = self._builder.module
        function = cgutils.get_or_insert_function(module, kind, f"llvm.{name}.v{LANES}f64")
        return self._builder.call(function, arguments)

    def _clip(self, x: Any, low: Any, high: Any) -> Any:
        builder = self._builder
        x = builder.select(builder.fcmp_ordered("<", x, low), low, x)
        return builder.select(builder.fcmp_ordered(">", x, high), high, x)

    def _exp(self, x: Any) -> Any:
        """A series, since the library's takes one number at a time.

        A step is mostly far shorter than a time constant, and then a few terms are enough.
        """
        builder = self._builder
        is_small = builder.fcmp_ordered("<", self._built_in("fabs", x), _number(_SMALL))
        lanes = builder.bitcast(is_small, ir.IntType(LANES))
        with builder.if_else(builder.icmp_signed("==", lanes, lanes.type(-1))) as (small, other):
            with small:
                short, short_block = self._series(x, _SMALL_EXP_TERMS), builder.block
            with other:
                # A small one gets the same answer whatever its neighbours are.
                general = builder.select(
                    is_small, self._series(x, _SMALL_EXP_TERMS), self._any_exp(x)
                )
                general_block = builder.block
        result = builder.phi(_FLOATS)
        result.add_incoming(short, short_block)
        result.add_incoming(general, general_block)
        return result

    def _any_exp(self, x: Any) -> Any:
        """A power of two times a series."""
        builder = self._builder
        x = self._clip(x, _number(-708), _number(709))
        lift = _number(1.5 * 2**52 + 1023)  # leaves the biased exponent in the last bits
        lifted = builder.fadd(builder.fmul(x, _number(1 / math.log(2))), lift)
        doublings = builder.fsub(lifted, lift)
        for part in (_LN2_HIGH, _LN2_LOW):
            x = self._built_in("fmuladd", doublings, _number(-part), x)
        bits = builder.shl(builder.bitcast(lifted, _WHOLE), ir.Constant(_WHOLE, [52] * LANES))
        return builder.fmul(self._series(x, _EXP_TERMS), builder.bitcast(bits, _FLOATS))

    def _series(self, x: Any, n_terms: int) -> Any:
        """Sum exp's terms in pairs, and pairs of pairs (Estrin), so that few wait for another."""
        terms = [_number(1 / math.factorial(k)) for k in range(n_terms)]
        while len(terms) > 1:
            pairs = zip(terms[::2], terms[1::2], strict=False)
            unpaired = terms[len(terms) // 2 * 2 :]
            terms = [self._built_in("fmuladd", high, x, low) for low, high in pairs] + unpaired
            x = self._builder.fmul(x, x)
        return terms[0]

    def _formula(self, text: str, x: Any) -> Any:
        return _Emitter(self._builder, {"x": x}).value(ast.parse(text, mode="eval").body)

    _FUNCTIONS: dict[str, Callable[..., Any]] = {  # noqa: RUF012
        "clip": _clip,
        "exp": _exp,
        "exprel": lambda self, x: self._formula(
            "1 + x / 2 + x * x / 6 if abs(x) < 1e-4 else (exp(x) - 1) / x", x
        ),
        "sign": lambda self, x: self._formula("(x > 0) - (x < 0)", x),
        "tanh": lambda self, x: self._formula("1 - 2 / (exp(2 * x) + 1)", x),
    }
