"""The operators and functions of expressions.

A formula that stays symbolic holds only what ngspice's B source knows, and means what it means there.
"""

import bisect
import itertools
import math
import operator
from collections.abc import Callable, Sequence
from functools import reduce

from ...base.text import quoted
from ..circuit import Formula
from .dialect import Dialect
from .syntax import POWER_OF_POWER, SIGN_BEFORE_POWER, ExpressionError, Term

Definition = tuple[tuple[str, ...], str]  # a function's arguments and its body, as .func gives them

_COMPARISONS: dict[str, Callable[[float, float], float]] = {
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "&&": lambda a, b: a != 0 and b != 0,
    "||": lambda a, b: a != 0 or b != 0,
}
_OF_ONE: dict[str, Callable[[float], float]] = {
    **{name: getattr(math, name) for name in ("sqrt", "exp", "log", "log10", "floor", "ceil")},
    **{name: getattr(math, name) for t in ("sin", "cos", "tan") for name in (t, f"a{t}", f"{t}h", f"a{t}h")},
    "ln": math.log,
    "abs": abs,
    "nint": round,
    "sgn": lambda a: math.copysign(1, a) if a else 0,
    "u": lambda a: 1 if a > 0 else 0,
    "uramp": lambda a: max(a, 0),
    "ddt": lambda _: 0,
}
_OF_TWO: dict[str, Callable[[float, float], float]] = {
    **_COMPARISONS,
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "**": lambda a, b: math.pow(abs(a), b),
    "pwr": lambda a, b: math.copysign(math.pow(abs(a), b), a),
    "min": min,
    "max": max,
}
_RANDOM = ("mc", "gauss", "agauss", "unif", "aunif")  # random in the simulator, and nominal here
_LTSPICE_TRUTH = 0.5

DEFINED: dict[str, Definition] = {
    "arctan": (("x",), "atan(x)"),
    "arcsin": (("x",), "asin(x)"),
    "arccos": (("x",), "acos(x)"),
    "atan2": (("y", "x"), "x == 0 ? sgn(y)*acos(0) : atan(y/x) + (x > 0 ? 0 : (y < 0 ? -1 : 1)*acos(-1))"),
    "buf": (("x",), "x > 0.5"),
    "flat": (("x",), "0"),
    "hypot": (("x", "y"), "sqrt(x*x + y*y)"),
    "int": (("x",), "sgn(x)*floor(abs(x))"),
    "inv": (("x",), "x <= 0.5"),
    "pwr": (("x", "y"), "abs(x)**y"),
    "round": (("x",), "sgn(x)*floor(abs(x) + 0.5)"),
    "sign": (("x",), "sgn(x)"),
    "sqr": (("x",), "x*x"),
    "stp": (("x",), "u(x)"),
    "ternary_fcn": (("x", "y", "z"), "x ? y : z"),
    "u2": (("x",), "min(max(x, 0), 1)"),
}
# In ngspice these two mean something else in a B source than in a parameter.
IN_NGSPICE_B_SOURCE: dict[str, Definition] = {"pwr": (("x", "y"), "pwrs(x, y)"), "pow": (("x", "y"), "x**y")}


def operation(head: str, *operands: Term) -> Term:
    """One of ngspice's own operations: worked out if its operands are numbers, and otherwise a formula."""
    if any(isinstance(operand, Formula) for operand in operands):
        return Formula(head, operands)
    return constant(head, *operands)


def constant(head: str, *operands: Term) -> float:
    """One of ngspice's own operations on numbers."""
    function: Callable[..., float] = _OF_ONE[head] if len(operands) == 1 else _OF_TWO[head]
    return _finite(head, function, operands)


def choice(condition: Term, if_true: Term, if_false: Term) -> Term:
    """The one or the other."""
    if isinstance(condition, Formula):
        return Formula("if", (condition, if_true, if_false))
    return if_true if condition else if_false


def clamped(term: Term, low: Term, high: Term) -> Term:
    """The term, held between two bounds."""
    return operation("min", operation("max", term, low), high)


def table(x: Term, points: Sequence[Term]) -> Term:
    """Straight lines between points, given as x and y in turn, and level beyond the ends."""
    if len(points) == 2:
        return points[1]
    pairs = _rising_pairs(points)
    return _lines(clamped(x, pairs[0][0], pairs[-1][0]), pairs)


def truth(term: Term, dialect: Dialect) -> Term:
    """A condition that is true where it is not 0."""
    if dialect is Dialect.LTSPICE and not _is_comparison(term):
        return operation(">", term, _LTSPICE_TRUTH)
    return term


def apply(head: str, operands: tuple[Term, ...], dialect: Dialect) -> Term:
    """An operator or a function as the user wrote it."""
    count = len(operands)
    if head in (POWER_OF_POWER, SIGN_BEFORE_POWER):
        return _unless_disputed(head, operands[0], dialect)
    if head in ("**", "^", "pow") and count == 2:
        return _power(head, operands[0], operands[1], dialect)
    if head in ("&&", "||"):
        return operation(head, *(truth(operand, dialect) for operand in operands))
    if head == "!":
        return operation("==", truth(operands[0], dialect), 0.0)
    if head == "%":
        return _finite(head, math.fmod, operands)
    if head == "pwrs" and count == 2:
        return operation("pwr", *operands)
    if head == "limit" and count == 3:
        return clamped(operands[0], operation("min", *operands[1:]), operation("max", *operands[1:]))
    if head in ("table", "tbl") and count >= 3:
        return table(operands[0], operands[1:])
    if head == "pwl" and count >= 5:
        return _lines(operands[0], _rising_pairs(operands[1:]))
    if head in _RANDOM or (head == "limit" and count == 2):
        return operands[0] if count > 1 else 0.0
    if head == "+" and any(isinstance(operand, Formula) for operand in operands):
        return Formula(head, operands)
    if head in ("+", "min", "max"):
        return reduce(lambda a, b: operation(head, a, b), operands)
    if (head in _OF_ONE and count == 1) or (head in _OF_TWO and count == 2):
        return operation(head, *operands)
    raise ExpressionError(f"unknown function {quoted(head)} with {count} argument(s); define it with .func")


def _finite(head: str, function: Callable[..., float], operands: Sequence[Term]) -> float:
    if any(isinstance(operand, Formula) for operand in operands):
        raise ExpressionError(f"{quoted(head)} takes constants only")
    try:
        value = float(function(*operands))
    except (ArithmeticError, ValueError):
        value = math.nan
    if not math.isfinite(value):
        raise ExpressionError(f"{quoted(head)} of {', '.join(f'{x:g}' for x in operands)} has no finite value")
    return value


def _is_comparison(term: Term) -> bool:
    return isinstance(term, Formula) and term.head in _COMPARISONS


def _unless_disputed(form: str, term: Term, dialect: Dialect) -> Term:
    if form == POWER_OF_POWER:
        disputed = dialect is not Dialect.NGSPICE
    else:  # ngspice's parameters take 2*-3**2 for 18, and its B sources for -18
        disputed = dialect is Dialect.NGSPICE and not isinstance(term, Formula)
    if disputed:
        raise ExpressionError(f"simulators disagree on the order in {form}; add brackets")
    return term


def _power(head: str, base: Term, exponent: Term, dialect: Dialect) -> Term:
    if head == "^" and dialect is not Dialect.NGSPICE:
        if _is_comparison(base) and _is_comparison(exponent):
            return operation("!=", base, exponent)
        raise ExpressionError(f"in {dialect.value}, ^ is exclusive or; for a power write **")
    keeps_sign = head == "pow" or dialect is Dialect.LTSPICE
    if isinstance(base, Formula) or isinstance(exponent, Formula):
        is_odd = not isinstance(exponent, Formula) and exponent % 2 == 1
        return operation("pwr" if keeps_sign and is_odd else "**", base, exponent)
    if base < 0 and exponent % 2 != 0 and not keeps_sign:
        raise ExpressionError("simulators disagree on this power of a negative number; write pow() or pwr()")
    return _finite(head, math.pow, (base, exponent))


def _rising_pairs(points: Sequence[Term]) -> list[tuple[float, float]]:
    numbers = [point for point in points if not isinstance(point, Formula)]
    if len(numbers) != len(points) or len(numbers) % 2 or not numbers:
        raise ExpressionError("a table needs pairs of constants")
    pairs = list(zip(numbers[::2], numbers[1::2], strict=True))
    if pairs[0][0] > pairs[-1][0]:
        pairs.reverse()
    if any(left[0] >= right[0] for left, right in itertools.pairwise(pairs)):
        raise ExpressionError("a table's inputs must be in order, and no two the same")
    return pairs


def _lines(x: Term, pairs: list[tuple[float, float]]) -> Term:
    """Straight lines between the points; the first and the last go on beyond the ends."""
    if isinstance(x, Formula):
        return Formula("pwl", (x, *itertools.chain.from_iterable(pairs)))
    right = bisect.bisect(pairs, x, lo=1, hi=len(pairs) - 1, key=lambda pair: pair[0])
    (x0, y0), (x1, y1) = pairs[right - 1 : right + 1]
    return _finite("table", lambda at: y0 + (at - x0) / (x1 - x0) * (y1 - y0), (x,))
