"""SPICE expressions: parsed into trees and worked out here, so that no user's text is ever run."""

import math
import operator
import re
from collections.abc import Callable
from dataclasses import dataclass, field

from ...base.errors import InputError
from ...base.text import quoted
from ..circuit import Formula
from .numbers import NUMBER, spice_number

Term = Formula | float

_TOKEN = re.compile(
    rf"\s*(?:(?P<sense>(?<!\w)[vViI]\s*\([^()]*\))|(?P<number>{NUMBER})|(?P<name>[^\W\d][\w.]*)"
    r"|(?P<sign>\*\*|[<>=!]=|&&|\|\||[-+*/^<>?:,(){}'&|]))"
)
_BINDING = {"||": 1, "&&": 2, "==": 3, "!=": 3, "<": 3, ">": 3, "<=": 3, ">=": 3, "+": 4, "-": 4, "*": 5, "/": 5}
_SPELLINGS = {"^": "**", "&": "&&", "|": "||"}
_CLOSERS = {"(": ")", "{": "}", "'": "'"}
_UNARY, _POWER = 6, 7
_MAX_DEPTH, _MAX_TOKENS, _MAX_STEPS = 150, 1000, 2_000_000

_FUNCTIONS: dict[str, Callable[..., float]] = {
    **{name: getattr(math, name) for name in ("sqrt", "exp", "log10", "floor", "ceil", "hypot", "atan2")},
    **{name: getattr(math, name) for t in ("sin", "cos", "tan") for name in (t, f"a{t}", f"{t}h", f"a{t}h")},
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "**": math.pow,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "&&": lambda a, b: bool(a and b),
    "||": lambda a, b: bool(a or b),
    "if": lambda condition, a, b: a if condition else b,
    "pow": math.pow,
    "pwr": lambda a, b: math.pow(abs(a), b),
    "ln": lambda a: math.log(a),
    "log": lambda a: math.log(a),
    "abs": abs,
    "min": min,
    "max": max,
    "int": math.trunc,
    "round": lambda a: math.copysign(math.floor(abs(a) + 0.5), a),
    "sgn": lambda a: (a > 0) - (a < 0),
    "u": lambda a: a > 0,
    "uramp": lambda a: max(a, 0),
}
_CONSTANTS = {"pi": math.pi, "e": math.e, "temp": 27.0}


class ExpressionError(InputError):
    """An expression cannot be read or worked out. The caller adds the file and line."""


def parse(text: str) -> Term:
    """The tree of an expression. Names are folded to lower case."""
    parser = _Parser(text)
    term = parser.conditional(0)
    if parser.tokens:
        raise parser.confused()
    return term


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens: list[tuple[str, str]] = []
        position, end = 0, len(text.rstrip())
        while position < end:
            match = _TOKEN.match(text, position)
            if not match or len(self.tokens) > _MAX_TOKENS:
                raise self.confused()
            word = match.group().strip()
            self.tokens.append((match.lastgroup or "", _SPELLINGS.get(word, word)))
            position = match.end()
        self.tokens.reverse()

    def confused(self) -> ExpressionError:
        return ExpressionError(f"cannot read {quoted(self.text)} as a number or an expression")

    def take(self, sign: str) -> bool:
        found = self.tokens[-1:] == [("sign", sign)]
        if found:
            self.tokens.pop()
        return found

    def expect(self, sign: str) -> None:
        if not self.take(sign):
            raise self.confused()

    def conditional(self, depth: int) -> Term:
        condition = self.binary(1, depth + 1)
        if not self.take("?"):
            return condition
        first = self.conditional(depth + 1)
        self.expect(":")
        return Formula("if", (condition, first, self.conditional(depth + 1)))

    def binary(self, least: int, depth: int) -> Term:
        left = self.atom(depth + 1)
        while self.tokens:
            sign = self.tokens[-1][1]
            binding = _POWER if sign == "**" else _BINDING.get(sign, 0)
            if binding < least:
                break
            self.tokens.pop()
            left = Formula(sign, (left, self.binary(binding + (sign != "**"), depth + 1)))
        return left

    def atom(self, depth: int) -> Term:
        if not self.tokens or depth > _MAX_DEPTH:
            raise self.confused()
        kind, word = self.tokens.pop()
        if kind == "number" and (value := spice_number(word)) is not None:
            return value
        if kind == "sense":
            targets = tuple(target.strip().lower() for target in word[word.index("(") + 1 : -1].split(","))
            return Formula(word[0].lower(), targets)
        if kind == "name":
            return Formula(word.lower(), self.arguments(depth) if self.take("(") else ())
        if word in ("+", "-"):
            return Formula(word, (0.0, self.binary(_UNARY, depth + 1)))
        if word not in _CLOSERS:
            raise self.confused()
        inner = self.conditional(depth + 1)
        self.expect(_CLOSERS[word])
        return inner

    def arguments(self, depth: int) -> tuple[Term, ...]:
        if self.take(")"):
            return ()
        found = [self.conditional(depth + 1)]
        while self.take(","):
            found.append(self.conditional(depth + 1))
        self.expect(")")
        return tuple(found)


@dataclass
class Scope:
    """Parameters and .func definitions, in any order, with the scope around them."""

    parameters: dict[str, str | Term] = field(default_factory=dict)
    functions: dict[str, tuple[tuple[str, ...], str]] = field(default_factory=dict)
    outer: "Scope | None" = None
    steps: list[int] = field(default_factory=lambda: [0])
    _open: set[str] = field(default_factory=set)

    def inner(self, parameters: dict[str, str | Term]) -> "Scope":
        """A scope inside this one."""
        return Scope(parameters, dict(self.functions), self, self.steps)

    def number(self, text: str) -> float:
        """The value of a number or a constant expression."""
        value = spice_number(text)
        term = self.fold(parse(text)) if value is None else value
        if isinstance(term, Formula):
            raise ExpressionError(f"{quoted(text)} depends on a voltage or a current; a constant is needed here")
        return term

    def fold(self, term: Term | str, depth: int = 0) -> Term:
        """The term with all that is constant worked out; only voltages and currents stay symbolic."""
        self.steps[0] += 1
        if depth > _MAX_DEPTH or self.steps[0] > _MAX_STEPS:
            raise ExpressionError("the expressions are too long or too deeply nested; simplify them")
        if isinstance(term, str):
            return self.fold(parse(term), depth + 1)
        if not isinstance(term, Formula) or (term.operands and isinstance(term.operands[0], str)):
            return term
        operands = tuple(self.fold(operand, depth + 1) for operand in term.operands)
        if term.head in self.functions and len(self.functions[term.head][0]) == len(operands):
            names, body = self.functions[term.head]
            return self.inner(dict(zip(names, operands, strict=True))).fold(body, depth + 1)
        return _apply(term.head, operands) if operands else self._parameter(term.head, depth)

    def _parameter(self, name: str, depth: int) -> Term:
        if name not in self.parameters:
            if self.outer:
                return self.outer._parameter(name, depth + 1)
            if name in _CONSTANTS:
                return _CONSTANTS[name]
            raise ExpressionError(f"{quoted(name)} is neither a number nor a parameter; define it with .param")
        if name in self._open:
            raise ExpressionError(f"the parameter {quoted(name)} is defined by itself; give it a value")
        self._open.add(name)
        try:
            value = self.parameters[name] = self.fold(self.parameters[name], depth + 1)
        finally:
            self._open.discard(name)
        return value


def _table(x: Term, points: tuple[Term, ...]) -> Term:
    """Straight lines between pairs of points, level beyond the ends."""
    total = points[1]
    for x0, y0, x1, y1 in zip(points[::2], points[1::2], points[2::2], points[3::2], strict=False):
        share = _apply("limit", (_apply("/", (_apply("-", (x, x0)), _apply("-", (x1, x0)))), 0.0, 1.0))
        total = _apply("+", (total, _apply("*", (share, _apply("-", (y1, y0))))))
    return total


def _apply(head: str, operands: tuple[Term, ...]) -> Term:
    if head == "limit" and len(operands) == 3:
        return _apply("min", (_apply("max", (operands[0], _apply("min", operands[1:]))), _apply("max", operands[1:])))
    if head in ("table", "tbl") and len(operands) >= 3 and len(operands) % 2:
        return _table(operands[0], operands[1:])
    if head in ("mc", "flat", "gauss", "agauss", "unif", "aunif"):  # random in the simulator; nominal here
        return operands[0] if len(operands) > 1 else 0.0
    if head not in _FUNCTIONS:
        raise ExpressionError(f"unknown function {quoted(head)}; define it with .func")
    if head == "if" and len(operands) != 3:
        raise ExpressionError("if() takes a condition and two values")
    if any(isinstance(operand, Formula) for operand in operands):
        return Formula(head, operands)
    try:
        value = float(_FUNCTIONS[head](*operands))
    except (ArithmeticError, ValueError, TypeError):
        value = math.nan
    if not math.isfinite(value):
        raise ExpressionError(f"{quoted(head)} of {', '.join(f'{x:g}' for x in operands)} has no finite value")
    return value
