"""Reading a neuron from a circuit file.

Brian2 evaluates equations as Python and pastes them into C++. So only arithmetic on known names
gets through, and it is written out afresh from its syntax tree, never passed on as typed.
"""

from __future__ import annotations

import ast
import math
import re
from collections.abc import Collection
from functools import partial

from spiketime._base.checks import suggestion
from spiketime._base.units import PREFIXES, UNITS, plain
from spiketime.errors import InputError
from spiketime.network.circuit import NOISE, Neuron
from spiketime.network.expression import NAME
from spiketime.network.table import Table

ROLES = ("input", "veto", "require")
KEYS = ["equations", "threshold", "reset", "refractory", "method", "initial", "lasts"]
KEYS += [f"on_{role}" for role in ROLES]
METHODS = ("exponential_euler", "euler", "rk2", "rk4", "exact")
NOISY_METHODS = ("euler", "heun", "milstein")
FUNCTIONS = ("abs", "clip", "cos", "exp", "exprel", "int", "log", "sign", "sin", "sqrt", "tanh")
MAX_LINE_LENGTH = 400

_BASE_UNITS = [unit.name for symbol, unit in UNITS.items() if symbol]
_UNIT_NAMES = {prefix + name for prefix in PREFIXES for name in _BASE_UNITS} | {"Hz", "kHz"}
_UNIT_NAMES |= {prefix + symbol for prefix in "pnum" for symbol in "sVASF"}
_SYNTAX = (
    *(ast.Expression, ast.BinOp, ast.UnaryOp, ast.BoolOp, ast.Compare, ast.Load),
    *(ast.Add, ast.Sub, ast.Mult, ast.Div, ast.Pow, ast.USub, ast.UAdd, ast.Not, ast.And, ast.Or),
    *(ast.Lt, ast.LtE, ast.Gt, ast.GtE, ast.Eq, ast.NotEq),
)
_EQUATION = re.compile(
    rf"(?:d(?P<rate_of>{NAME})\s*/\s*dt|(?P<name>{NAME}))\s*(?:=(?P<value>[^:]+))?"
    r":(?P<unit>.+?)(?P<flag>\(unless refractory\))?"
)
_STATEMENT = re.compile(rf"({NAME})\s*([-+*]?=)(.+)")


def read_neuron(name: str, table: Table, parameters: Collection[str], version: int) -> Neuron:
    """Check one `[neurons.NAME]` table of a format. It may use the names in `parameters`."""
    text = table.get("equations", str)
    with table.blaming("equations"):
        lines = [_split_equation(line) for line in _lines(text)]
        code = _Code([line["rate_of"] or line["name"] for line in lines], parameters, version)
        equations = "\n".join(map(code.equation, lines))

    text = table.get("threshold", str, "0 > 1" if version > 1 else None)
    with table.blaming("threshold"):
        threshold = code.arithmetic(text, is_condition=True)

    text = table.get("reset", str, "")
    with table.blaming("reset"):
        reset = "\n".join(
            " ".join(parts) for parts in code.statements(text, ("=", "+=", "-=", "*="))
        )

    effects = {}
    for role in ROLES:
        text = table.get(f"on_{role}", str, None if role == "input" and version == 1 else "")
        with table.blaming(f"on_{role}"):
            effects[role] = tuple(
                (variable, amount if operator == "+=" else f"-({amount})")
                for variable, operator, amount in code.statements(text, ("+=", "-="))
            )

    initial = {}
    values = table.table("initial", code.variables)
    for variable in values.items:
        text = values.text_or_number(variable)
        with values.blaming(variable):
            initial[variable] = code.arithmetic(text)

    if "lasts" in table.items and version == 1:
        raise table.error("lasts", "that needs format 2. Add format = 2 at the top of the file.")
    pulses = table.table("lasts", ROLES)

    methods = NOISY_METHODS if code.has_noise else METHODS
    if code.has_noise and str(table.items.get("method")).lower() in set(METHODS) - set(methods):
        raise table.error("method", f"that cannot integrate noise. Use {' or '.join(methods)}.")

    return Neuron(
        name=name,
        equations=equations,
        threshold=threshold,
        reset=reset,
        refractory=table.linear("refractory", "s", "0"),
        method=table.one_of("method", methods, methods[0]),
        initial=initial,
        lasts={role: pulses.linear(role, "s") for role in pulses.items},
        effects=effects,
        variables=tuple(code.variables),
        parameters=tuple(sorted(code.parameters_used)),
    )


def _lines(text: str) -> list[str]:
    lines = (plain(line.partition("#")[0]) for line in text.splitlines())
    statements = map(str.strip, ";".join(lines).split(";"))
    return list(filter(None, statements))


def _split_equation(line: str) -> re.Match[str]:
    match = _EQUATION.fullmatch(line) if len(line) <= MAX_LINE_LENGTH else None
    if not match or (match["rate_of"] and not match["value"]):
        raise InputError(
            f"cannot read {line[:80]!r}. Write one equation a line, with its unit, as in "
            f'"dv/dt = -v / tau_m : volt", in at most {MAX_LINE_LENGTH} characters.'
        )
    return match


class _Code:
    """Checks a neuron's expressions against its names, and notes the parameters that they use."""

    def __init__(self, variables: list[str], parameters: Collection[str], version: int) -> None:
        if not variables:
            raise InputError('there are none. Add one, such as "dv/dt = -v / tau_m : volt".')
        if twice := [name for name in variables if name in parameters]:
            raise InputError(f"{twice[0]!r} is both a variable and a parameter. Rename one.")
        self.variables = variables
        self._parameters = parameters
        self.parameters_used: set[str] = set()
        self._version = version
        self.has_noise = False

    def equation(self, line: re.Match[str]) -> str:
        left = f"d{line['rate_of']}/dt" if line["rate_of"] else line["name"]
        noises = set(re.findall(NOISE, line["value"] or "")) - {*self.variables, *self._parameters}
        if noises and (self._version == 1 or not line["rate_of"]):
            way_out = "Move it into one." if self._version > 1 else "Add format = 2 at the top."
            raise InputError(f"{min(noises)} is noise, for a differential equation. {way_out}")
        self.has_noise |= bool(noises)
        right = f" = {self.arithmetic(line['value'], noises=noises)}" if line["value"] else ""
        unit = ast.unparse(_parsed(line["unit"], [*_BASE_UNITS, "Hz"], ()))
        return f"{left}{right} : {unit} {line['flag'] or ''}".strip()

    def statements(self, text: str, operators: tuple[str, ...]) -> list[tuple[str, str, str]]:
        statements = []
        for line in _lines(text):
            match = _STATEMENT.fullmatch(line)
            if not match or match[2] not in operators:
                raise InputError(f'cannot read {line!r}. Write "variable {operators[0]} value".')
            if match[1] not in self.variables:
                hint = suggestion(match[1], self.variables)
                raise InputError(f"{match[1]!r} is not a variable of the equations. {hint}")
            statements.append((match[1], match[2], self.arithmetic(match[3])))
        return statements

    def arithmetic(
        self, text: str, is_condition: bool = False, noises: Collection[str] = ()
    ) -> str:
        tree = _parsed(text, [*self.variables, *self._parameters, *noises], _UNIT_NAMES)
        code = ast.unparse(_with_truths_as_numbers(tree, is_condition))
        names = set(re.findall(rf"\b{NAME}\b(?!\()", code))  # and not the functions
        if unclear := names & _UNIT_NAMES & {*self.variables, *self._parameters}:
            raise InputError(f"{min(unclear)!r} is both a unit and a name of yours. Rename yours.")
        self.parameters_used |= names & set(self._parameters)
        return code


def _parsed(text: str, names: list[str], units: Collection[str]) -> ast.expr:
    """Return the syntax tree of `text`, if it is plain arithmetic on `names`."""
    text = plain(text)
    try:
        if len(text) > MAX_LINE_LENGTH:
            raise ValueError
        tree = ast.parse(text, mode="eval")
    except (SyntaxError, ValueError):
        raise InputError(
            f"cannot read {text[:80]!r}. Write arithmetic in at most {MAX_LINE_LENGTH} "
            'characters, with a star before each unit, as in "-60*mV".'
        ) from None
    tree = _ByLogarithm().visit(tree)
    called = [node.func for node in ast.walk(tree) if isinstance(node, ast.Call)]
    for node in ast.walk(tree):
        if isinstance(node, ast.Name):
            known = list(FUNCTIONS) if node in called else names
            if node.id not in known and (node in called or node.id not in units):
                raise InputError(f"unknown name {node.id!r}. {suggestion(node.id, known)}")
        elif not _is_arithmetic(node):
            raise InputError(
                f"{text!r} is not plain arithmetic. Use numbers, names, + - * /, ** with a number "
                f"up to 16, comparisons and the functions {', '.join(FUNCTIONS)}."
            )
    return tree.body


class _ByLogarithm(ast.NodeTransformer):
    """Writes a number to a power that varies, as in a Q10's 3 ** x, with exp and log."""

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        self.generic_visit(node)
        match node:
            case ast.BinOp(ast.Constant(int() | float() as base), ast.Pow(), power) if (
                0 < base < 1e300 and any(isinstance(x, ast.Name) for x in ast.walk(power))
            ):
                scaled = ast.BinOp(ast.Constant(math.log(base)), ast.Mult(), power)
                return ast.Call(ast.Name("exp"), [scaled], [])
        return node


def _with_truths_as_numbers(node: ast.expr, is_condition: bool) -> ast.expr:
    """Put int() around a truth that stands for a number. To NumPy, true plus true is true."""
    as_numbers = partial(_with_truths_as_numbers, is_condition=False)
    as_truths = partial(_with_truths_as_numbers, is_condition=True)
    match node:
        case ast.BinOp(left, operator, right):
            return ast.BinOp(as_numbers(left), operator, as_numbers(right))
        case ast.Call(ast.Name(name), arguments):
            inside = map(as_truths if name == "int" else as_numbers, arguments)
            return ast.Call(node.func, list(inside), [])
        case ast.UnaryOp(ast.Not(), operand):
            truth: ast.expr = ast.UnaryOp(node.op, as_truths(operand))
        case ast.UnaryOp(operator, operand):
            return ast.UnaryOp(operator, as_numbers(operand))
        case ast.BoolOp(operator, values):
            truth = ast.BoolOp(operator, list(map(as_truths, values)))
        case ast.Compare(left, operators, others):
            truth = ast.Compare(as_numbers(left), operators, list(map(as_numbers, others)))
        case _:
            return node
    return truth if is_condition else ast.Call(ast.Name("int"), [truth], [])


def _is_arithmetic(node: ast.AST) -> bool:
    if isinstance(node, ast.Constant):
        return type(node.value) in (int, float)
    if isinstance(node, ast.Call):
        return isinstance(node.func, ast.Name)
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Pow):
        # SymPy would work out a tower of powers exactly, however long that takes.
        power = node.right.operand if isinstance(node.right, ast.UnaryOp) else node.right
        value = power.value if isinstance(power, ast.Constant) else None
        nested = any(isinstance(inner, ast.Pow) for inner in ast.walk(node.left))
        return isinstance(value, int | float) and value <= 16 and not nested
    return isinstance(node, _SYNTAX)
