"""Formulas such as `w * exp(-(lag - lag_pre)**2 / (0.1 ms)**2)`: checked, and never run as code."""

from __future__ import annotations

import ast
import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from spiketime._base.aliases import Floats
from spiketime._base.checks import suggestion
from spiketime._base.units import NUMBER, UNITS, Quantity, parse_quantity, plain
from spiketime.errors import InputError
from spiketime.network.expression import MAX_LENGTH

_WITH_UNIT = re.compile(rf"(?<![\w.]){NUMBER}(?![\d.]|[eE][-+]?\d)\s*[A-Za-z]+")
_OPERATORS: dict[type, Callable[..., Any]] = {
    **{ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul},
    **{ast.Div: np.divide, ast.Pow: np.power, ast.USub: operator.neg, ast.UAdd: operator.pos},
    **{ast.Lt: np.less, ast.LtE: np.less_equal, ast.Gt: np.greater, ast.GtE: np.greater_equal},
    **{ast.Eq: np.equal, ast.NotEq: np.not_equal},
}
_OF_A_PURE_NUMBER = {x: getattr(np, x) for x in ("exp", "log", "log2", "sqrt", "cos", "round")}
_KEEPING_THE_UNIT = {"abs": np.abs, "min": np.minimum, "max": np.maximum}
_FUNCTIONS = _OF_A_PURE_NUMBER | _KEEPING_THE_UNIT
_PURE = np.zeros(4)


@dataclass(frozen=True)
class Formula:
    """Arithmetic on parameters and on the places of cells. It is used as a `Linear` is."""

    text: str
    names: tuple[str, ...]
    _tree: ast.expr = field(compare=False, repr=False)
    _quantities: Mapping[str, float] = field(compare=False, repr=False)

    def __call__(self, values: Mapping[str, Floats | float]) -> Floats:
        """Return its value, which may be NaN or infinite."""
        with np.errstate(all="ignore"):
            return _value(self._tree, {**values, **self._quantities})


def parse_formula(text: str, unit: str, units: Mapping[str, str]) -> Formula:
    """Parse a formula whose result has a `unit`, from names that have these `units`."""
    quantities: dict[str, Quantity] = {}

    def named(found: re.Match[str]) -> str:
        quantities[name := f"_{len(quantities)}"] = parse_quantity(found[0])
        return name

    code = _WITH_UNIT.sub(named, text := " ".join(plain(text).split()))
    try:
        if len(text) > MAX_LENGTH:
            raise ValueError
        tree = ast.parse(code, mode="eval").body
    except (SyntaxError, ValueError):
        raise InputError(
            f"cannot read {text[:80]!r}. Write arithmetic in at most {MAX_LENGTH} characters, as "
            'in "lag + 0.1 ms".'
        ) from None
    known = {**units, **{name: each.unit for name, each in quantities.items()}}
    if not np.allclose(_Units(text, known).powers(tree), UNITS[unit].powers):
        wanted = f"in {unit}" if unit else "a pure number"
        raise InputError(f"{text!r} is not {wanted}. Check its units; cf_hz has Hz.")
    names = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)} & units.keys()
    values = {name: each.value for name, each in quantities.items()}
    return Formula(text, tuple(sorted(names)), tree, values)


@dataclass(frozen=True)
class _Units:
    """Works out a formula's unit, and refuses all but arithmetic on known names."""

    text: str
    known: Mapping[str, str]

    def powers(self, node: ast.expr) -> Floats:
        match node:
            case ast.Constant(int() | float() as number) if abs(number) < 1e300:
                return _PURE
            case ast.Name(name) if name in self.known:
                return np.array(UNITS[self.known[name]].powers, float)
            case ast.Name(name):
                hint = suggestion(name, [x for x in self.known if not x.startswith("_")])
                raise InputError(f"unknown name {name!r}. {hint}")
            case ast.UnaryOp(ast.USub() | ast.UAdd(), operand):
                return self.powers(operand)
            case ast.BinOp(left, ast.Mult(), right):
                return self.powers(left) + self.powers(right)
            case ast.BinOp(left, ast.Div(), right):
                return self.powers(left) - self.powers(right)
            case ast.BinOp(left, ast.Add() | ast.Sub(), right):
                return self._alike(left, right)
            case ast.BinOp(base, ast.Pow(), ast.Constant(int() | float() as n)) if abs(n) < 100:
                return n * self.powers(base)
            case ast.BinOp(base, ast.Pow(), power):
                return self._alike(ast.Constant(1), base, power)
            case ast.Compare(left, [sign], [right]) if type(sign) in _OPERATORS:
                return 0 * self._alike(left, right)
            case ast.Call(ast.Name(name), [argument], []) if name in _OF_A_PURE_NUMBER:
                return self._alike(ast.Constant(1), argument)
            case ast.Call(ast.Name("abs"), [argument], []):
                return self.powers(argument)
            case ast.Call(ast.Name("min" | "max"), [first, second], []):
                return self._alike(first, second)
        raise InputError(
            f"{self.text!r} is not plain arithmetic. Use numbers, names, + - * / **, comparisons "
            f"and the functions {', '.join(_FUNCTIONS)}."
        )

    def _alike(self, *nodes: ast.expr) -> Floats:
        """Return the unit that some parts share. A bare 0 has any."""
        parts = [x for x in nodes if not (isinstance(x, ast.Constant) and x.value == 0)]
        first, *others = [self.powers(part) for part in parts] or [_PURE]
        if not all(np.allclose(first, other) for other in others):
            raise InputError(
                f"{self.text!r} mixes units. Give each time or frequency its unit, as in "
                '"cf_hz / 1 kHz".'
            )
        return first


def _value(node: ast.expr, values: Mapping[str, Any]) -> Floats:
    match node:
        case ast.Constant(number):
            found: Any = number
        case ast.Name(name):
            found = values[name]
        case ast.UnaryOp(sign, operand):
            found = _OPERATORS[type(sign)](_value(operand, values))
        case ast.BinOp(left, sign, right) | ast.Compare(left, [sign], [right]):
            found = _OPERATORS[type(sign)](_value(left, values), _value(right, values))
        case ast.Call(ast.Name(name), arguments):
            found = _FUNCTIONS[name](*(_value(each, values) for each in arguments))
    return np.asarray(found, float)
