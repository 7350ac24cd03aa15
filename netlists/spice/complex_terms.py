"""A function of s on the frequency axis, as two real formulas: ngspice's B source knows no complex numbers."""

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce

from ...base.text import quoted
from ..circuit import Formula
from .expression import Scope
from .functions import choice, operation
from .syntax import ExpressionError, Term

S = Formula("s")


@dataclass(frozen=True)
class Complex:
    """A complex number whose parts may be formulas."""

    real: Term
    imag: Term = 0.0


def on_axis(term: Term | str, omega: Term, scope: Scope) -> Complex:
    """The term at s = jω."""
    if not isinstance(term, Formula):
        return Complex(float(term))
    if term == S:
        return Complex(0.0, omega)
    if term.head not in _OF_COMPLEX:
        raise ExpressionError(f"{quoted(term.head)} is not supported in a function of s")
    operands = [on_axis(operand, omega, scope) for operand in term.operands]
    function = _OF_COMPLEX[term.head]
    value = function(*operands) if len(operands) == 1 else reduce(function, operands)
    scope.check_size(Formula("+", (value.real, value.imag)))
    return value


# Real arithmetic that drops the zeros, of which s = 0 + jω brings many.


def plus(a: Term, b: Term) -> Term:
    """a + b."""
    if a == 0:
        return b
    return a if b == 0 else operation("+", a, b)


def minus(a: Term, b: Term) -> Term:
    """a − b."""
    return a if b == 0 else operation("-", a, b)


def times(a: Term, b: Term) -> Term:
    """a · b."""
    return 0.0 if a == 0 or b == 0 else operation("*", a, b)


def over(a: Term, b: Term) -> Term:
    """a / b."""
    return 0.0 if a == 0 else operation("/", a, b)


def _add(a: Complex, b: Complex) -> Complex:
    return Complex(plus(a.real, b.real), plus(a.imag, b.imag))


def _subtract(a: Complex, b: Complex) -> Complex:
    return Complex(minus(a.real, b.real), minus(a.imag, b.imag))


def _multiply(a: Complex, b: Complex) -> Complex:
    real = minus(times(a.real, b.real), times(a.imag, b.imag))
    imag = plus(times(a.real, b.imag), times(a.imag, b.real))
    return Complex(real, imag)


def _divide(a: Complex, b: Complex) -> Complex:
    """By the size twice, and not by its square: ngspice adds 1e-32 to every divisor."""
    if b.imag == 0:
        return Complex(operation("/", a.real, b.real), over(a.imag, b.real))
    size = _size(b)
    turned = _multiply(a, Complex(over(b.real, size), minus(0.0, over(b.imag, size))))
    return Complex(over(turned.real, size), over(turned.imag, size))


def _size(z: Complex) -> Term:
    if z.real == 0 or z.imag == 0:
        return operation("abs", plus(z.real, z.imag))
    return operation("sqrt", plus(operation("**", z.real, 2.0), operation("**", z.imag, 2.0)))


def _angle(z: Complex) -> Term:
    if not isinstance(z.real, Formula) and not isinstance(z.imag, Formula):
        return cmath.phase(complex(z.real, z.imag or 0.0))
    if z.real == 0:
        return times(math.pi / 2, operation("sgn", z.imag))
    half_turn = choice(operation("<", z.imag, 0.0), -math.pi, math.pi)
    return plus(operation("atan", over(z.imag, z.real)), choice(operation("<", z.real, 0.0), half_turn, 0.0))


def polar(size: Term, angle: Term) -> Complex:
    """The number of this size, at this angle in radians."""
    return Complex(times(size, operation("cos", angle)), times(size, operation("sin", angle)))


def _exp(z: Complex) -> Complex:
    return polar(operation("exp", z.real), z.imag)


def _log(z: Complex) -> Complex:
    return Complex(operation("ln", _size(z)), _angle(z))


def _raise(base: Complex, exponent: Complex) -> Complex:
    if exponent.imag == 0:
        return polar(operation("**", _size(base), exponent.real), times(exponent.real, _angle(base)))
    return _exp(_multiply(exponent, _log(base)))


def _sinh(z: Complex) -> Complex:
    real = times(operation("sinh", z.real), operation("cos", z.imag))
    return Complex(real, times(operation("cosh", z.real), operation("sin", z.imag)))


def _cosh(z: Complex) -> Complex:
    real = times(operation("cosh", z.real), operation("cos", z.imag))
    return Complex(real, times(operation("sinh", z.real), operation("sin", z.imag)))


_OF_COMPLEX: dict[str, Callable[..., Complex]] = {
    "+": _add,
    "-": _subtract,
    "*": _multiply,
    "/": _divide,
    "**": _raise,
    "pwr": _raise,
    "sqrt": lambda z: _raise(z, Complex(0.5)),
    "abs": lambda z: Complex(_size(z)),
    "exp": _exp,
    "ln": _log,
    "log": _log,
    "log10": lambda z: _divide(_log(z), Complex(math.log(10))),
    "sinh": _sinh,
    "cosh": _cosh,
    "tanh": lambda z: _divide(_sinh(z), _cosh(z)),
}
